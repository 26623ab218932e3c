import { expect, it } from 'vitest';
import { StepControl } from '../../src/algorithms/methods/benders/step-control.js';
import { TUNING } from '../../src/algorithms/tuning.js';

it('a box hands over only after its losses, first with its radius, and then to a rule without units', () => {
  const [steps, center] = [new StepControl({ stabilization: 'adaptive' }), Float64Array.of(1e6)];
  const after = (count, ratio) => {
    for (let k = 0; k < count; k++) steps.note({ ratio, distance: steps.stepFrom(center, 0).radius });
    return steps.stepFrom(center, 0);
  };
  const { box, boxedInOut } = TUNING.losses;
  expect(after(50, 0.1)).toMatchObject({ radius: 1e5, stabilization: undefined });
  expect(after(box, -0.5)).toMatchObject({ radius: 1e5 / 2 ** box, stabilization: 'boxed-in-out' });
  expect(after(boxedInOut, -0.5)).toMatchObject({ radius: 0.3, stabilization: 'in-out' });
});
