import type { Command } from 'commander';
import { writeSmps } from '../io/smps/write-smps.js';
import { capacityAcquisition } from '../model/families/capacity-acquisition.js';
import { farmer } from '../model/families/farmer.js';
import { serverLocation } from '../model/families/server-location.js';
import type { Problem } from '../model/problem.js';
import { wholeNumberFrom } from './arguments.js';
import { print } from './output.js';

export function addGenerate(program: Command): void {
  const generate = program.command('generate').description('write a seeded test problem of any size as SMPS');
  const family = <Size extends string>(
    name: string,
    description: string,
    sizes: Record<Size, number>,
    build: (options: Record<Size | 'scenarios' | 'seed', number>) => Problem,
  ): void => {
    const command = generate.command(name).description(description);
    for (const [size, standard] of Object.entries<number>({ ...sizes, scenarios: 100 })) {
      command.option(`--${size} <n>`, `number of ${size}`, wholeNumberFrom(1), standard);
    }
    command
      .option('--seed <n>', 'the same seed gives the same files', wholeNumberFrom(0), 1)
      .option('-o, --output <stem>', 'the files to write, without their endings (default: by family and size)')
      .action(async (flags: Parameters<typeof build>[0] & { output?: string }) => {
        const problem = build(flags);
        await writeSmps(problem, flags.output ?? problem.name);
        print(flags.output ?? problem.name);
      });
  };
  family('sslp', 'server location', { servers: 5, clients: 25 }, (sizes) => serverLocation(sizes, false));
  family('sslpr', 'server location with random demands', { servers: 5, clients: 25 }, (sizes) =>
    serverLocation(sizes, true),
  );
  family(
    'dcap',
    'dynamic capacity acquisition and assignment',
    { resources: 2, tasks: 3, periods: 3 },
    capacityAcquisition,
  );
  family('farmer', "the textbook farmer's problem", { farms: 1 }, farmer);
}
