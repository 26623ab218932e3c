import { randomUUID } from 'node:crypto';
import { firstValueFrom, merge } from 'rxjs';
import { scatterGather } from '../actors/scatter-gather.js';
import { scenarioWords } from '../actors/work-in-hand.js';
import type { NodeCuts } from '../algorithms/contracts/node-cuts.js';
import type { Answer, Work } from '../algorithms/contracts/tasks.js';
import type { HostSetup } from '../protocol/messages.js';
import type { Activity } from '../protocol/results.js';
import { activityReports } from '../run/activity.js';
import { Deployment } from '../run/deployment.js';
import { describeFailure } from '../run/failure.js';
import type { HostOptions } from '../run/options.js';

/** Asks each batch of a layout once, or in SDDP as many tasks as it may have hosts. Aborting rejects with the signal's reason. */
export async function onePass(
  setup: HostSetup,
  workFor: (batch: number) => Work,
  options: HostOptions,
  nodeCuts?: NodeCuts,
): Promise<Answer[]> {
  const { layout, mostHosts: tasks = layout.batches } = setup.settings;
  const { workers, solver, nats, signal } = options;
  const started = performance.now();
  let answered = 0;
  const activity = (): Activity => ({
    iteration: 0,
    objective: null,
    bound: null,
    gap: null,
    seconds: (performance.now() - started) / 1000,
    doing: scenarioWords(answered, tasks),
  });
  return Deployment.use({ workers, solver, nats }, undefined, async (deployment) => {
    const transport = await deployment.transport(randomUUID(), setup);
    try {
      const pass = scatterGather(transport, layout, workFor, {
        tasks,
        signal,
        nodeCuts,
        onAnswer: () => answered++,
      });
      return await firstValueFrom(merge(pass, activityReports(options, activity)));
    } catch (error) {
      throw signal?.aborted ? signal.reason : new Error(await describeFailure(error), { cause: error });
    } finally {
      await transport.close();
    }
  });
}
