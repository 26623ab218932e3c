import { capacityAcquisition } from '../../src/model/families/capacity-acquisition.js';
import { farmer } from '../../src/model/families/farmer.js';
import { serverLocation } from '../../src/model/families/server-location.js';
import { solveHere } from './run.js';

export const farms = (scenarios, count = 1) => farmer({ farms: count, scenarios, seed: 3 });
export const servers = (scenarios, randomDemands = false) =>
  serverLocation({ servers: 4, clients: 8, scenarios, seed: 5 }, randomDemands);
export const capacities = (scenarios) =>
  capacityAcquisition({ resources: 2, tasks: 2, periods: 1, scenarios, seed: 2 });

/** By HiGHS on the extensive form. */
export async function optimumOf(problem, options = {}) {
  const { status, objective } = await solveHere(problem, { method: 'ef', gap: 1e-7, ...options });
  if (status !== 'optimal') throw new Error(`the extensive form is ${status}`);
  return objective;
}
