import { options } from './options.js';

/** A set, with the `names` that `--only` may give: a family's, such as `lots`, or an instance's, such as `lots_2`. */
export function setOf(measure, instances) {
  const namesOf = ({ family, name }) => [family, name];
  const chosen = instances.filter((instance) => namesOf(instance).some((name) => options.only?.includes(name) ?? true));
  return Object.assign(() => measure(chosen), { names: instances.flatMap(namesOf) });
}
