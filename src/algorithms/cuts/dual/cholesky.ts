/** Dense symmetric systems. A matrix is its lower triangle, row by row, in an array of size * size. */
import { TOLERANCES } from '../../../solver/tolerances.js';

/** Keeps a zero diagonal from dividing by zero. */
const TINY = 1e-300;

/** Overwrites a positive semidefinite matrix with its factor L, whose diagonal is stored inverted. */
export function cholesky(matrix: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let value = matrix[i * size + j];
      const floor = TOLERANCES.choleskyPivot * Math.abs(value) + TINY;
      for (let k = 0; k < j; k++) value -= matrix[i * size + k] * matrix[j * size + k];
      matrix[i * size + j] = j < i ? value * matrix[j * size + j] : 1 / Math.sqrt(Math.max(value, floor));
    }
  }
}

/** Solves L x = b in place, for the b that starts at `offset`. */
export function forward(factor: Float64Array, size: number, vector: Float64Array, offset: number): void {
  for (let i = 0; i < size; i++) {
    let value = vector[offset + i];
    for (let k = 0; k < i; k++) value -= factor[i * size + k] * vector[offset + k];
    vector[offset + i] = value * factor[i * size + i];
  }
}

/** Solves L' x = b in place. */
export function backward(factor: Float64Array, size: number, vector: Float64Array): void {
  for (let i = size - 1; i >= 0; i--) {
    const value = (vector[i] *= factor[i * size + i]);
    for (let k = 0; k < i; k++) vector[k] -= factor[i * size + k] * value;
  }
}
