import type { Command } from 'commander';
import { isNatsUrl, type NatsOptions } from '../io/transport/nats/options.js';
import { InputError } from '../model/errors.js';

export interface NatsFlags {
  readonly nats?: string;
  readonly natsCreds?: string;
  readonly natsCa?: string;
  readonly natsCert?: string;
  readonly natsKey?: string;
}

export function withNatsFlags(command: Command): Command {
  return command
    .optionsGroup('Cluster:')
    .option(
      '--nats <url>',
      'a NATS server with JetStream, or several with commas; a token may also be in HEDGEROW_NATS_TOKEN',
    )
    .option('--nats-creds <file>', 'a credentials file')
    .option('--nats-ca <file>', "the authority of the server's TLS certificate")
    .option('--nats-cert <file>', "this client's TLS certificate")
    .option('--nats-key <file>', 'its key')
    .optionsGroup('Options:');
}

/** The cluster's options, and the flags that are about something else. A `log` may itself name the server. */
export function takeNats<Flags extends NatsFlags>(
  flags: Flags,
  log = '',
): [{ nats?: NatsOptions }, Omit<Flags, keyof NatsFlags>] {
  const {
    nats: url = isNatsUrl(log) ? log : undefined,
    natsCreds: creds,
    natsCa: ca,
    natsCert: cert,
    natsKey: key,
    ...rest
  } = flags;
  if (url !== undefined) return [{ nats: { url, token: process.env.HEDGEROW_NATS_TOKEN, creds, ca, cert, key } }, rest];
  if ((creds ?? ca ?? cert ?? key) !== undefined) throw new InputError('the --nats-* options need --nats');
  return [{}, rest];
}
