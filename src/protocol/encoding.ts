import { Decoder, Encoder, ExtensionCodec } from '@msgpack/msgpack';
import { LIMITS } from '../model/limits.js';

/** MessagePack, with two extension types that hold a typed array's little-endian bytes. */
const extensionCodec = new ExtensionCodec();
for (const [type, TypedArray] of [
  [1, Float64Array],
  [2, Int32Array],
] as const) {
  extensionCodec.register({
    type,
    encode: (value) =>
      value instanceof TypedArray ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : null,
    decode: (bytes) => new TypedArray(new Uint8Array(bytes).buffer),
  });
}

const encoder = new Encoder({ extensionCodec, ignoreUndefined: true });
const decoder = new Decoder({ extensionCodec, maxArrayLength: LIMITS.scenarios });

export function encode(value: unknown): Uint8Array {
  const bytes = encoder.encode(value);
  if (bytes.length <= LIMITS.messageBytes) return bytes;
  throw new Error(
    `a message is above the limit of ${LIMITS.messageBytes / 2 ** 30} GiB; use fewer cut groups or scenarios`,
  );
}

export function decode(bytes: Uint8Array): unknown {
  return decoder.decode(bytes);
}
