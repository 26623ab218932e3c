import { InputError } from '../../../model/errors.js';

export interface NatsOptions {
  /**
   * `nats://host:port`, or `tls://` to insist on TLS. It may hold `user:password@` or `token@`. Commas separate the
   * servers of a cluster, as in `nats://a,b,c` or `nats://a,nats://b,nats://c`.
   */
  readonly url: string;
  readonly token?: string;
  /** The paths of a `.creds` file, a certificate authority, and a client's certificate and key. */
  readonly creds?: string;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export interface NatsAddress extends NatsOptions {
  /** Without any secret, so that it can be shown. */
  readonly url: string;
  /** Each is a host, with its port if it has one. */
  readonly servers: readonly string[];
  readonly user?: string;
  readonly password?: string;
  /** The URL's path, which names a run. */
  readonly run?: string;
}

export function isNatsUrl(text: string): boolean {
  return /^(nats|tls):\/\//i.test(text);
}

/** Takes the secrets out of the URL. No error repeats the URL, since it may hold them. */
export function parseNats(nats: string | NatsOptions): NatsAddress {
  const options = typeof nats === 'string' ? { url: nats } : nats;
  const urls = options.url.split(/,\s*(?=\w+:\/\/)/).flatMap(urlsOf);
  const logins = urls.filter(({ user, secret }) => user || secret);
  const { user, secret } = logins.at(0) ?? {};
  if (logins.some((other) => other.user !== user || other.secret !== secret))
    throw new InputError('the NATS URLs have different logins; the servers of a list must take the same');
  const runs = new Set(urls.map(({ run }) => run).filter(Boolean));
  if (runs.size > 1) throw new InputError('the NATS URLs name different runs');
  const servers = [...new Set(urls.map(({ host }) => host))];
  return {
    ...options,
    ...(secret ? { user, password: secret } : { token: user || options.token }),
    url: `${urls.some(({ secure }) => secure) ? 'tls' : 'nats'}://${servers.join(',')}`,
    servers,
    run: [...runs].at(0),
  };
}

interface ServerUrl {
  readonly secure: boolean;
  readonly host: string;
  readonly user: string;
  readonly secret: string;
  readonly run: string;
}

/** Reads `scheme://login@a,b/run`. A login may itself hold commas and `@`, and may be repeated before each host. */
function urlsOf(text: string): ServerUrl[] {
  const [, scheme = 'nats://', rest] = /^(\w+:\/\/)?(.*)$/s.exec(text.trim()) ?? [];
  const unrepeated = rest.replaceAll(`,${rest.slice(0, rest.indexOf('@') + 1)}`, ',');
  const login = unrepeated.slice(0, unrepeated.lastIndexOf('@') + 1);
  return unrepeated
    .slice(login.length)
    .split(',')
    .map((server) => {
      try {
        const { protocol, host, username, password, pathname } = new URL(scheme + login + server.trim());
        if (!isNatsUrl(scheme) || host === '' || /[/?#]/.test(login)) throw new Error();
        const [user, secret] = [username, password].map(decodeURIComponent);
        return { secure: protocol === 'tls:', host, user, secret, run: pathname.slice(1) };
      } catch {
        throw new InputError(
          'the NATS URL must look like nats://host:4222, tls://host:4222 or nats://a:4222,b:4222, with any password percent-encoded',
        );
      }
    });
}
