export const STORE_TIMES = {
  /** How long an answer may take once the link has carried all that was before it. */
  answerMs: 1000,
  retryMs: 200,
  /** How long a fault that may pass is borne. An election takes up to 9 seconds, and may need a second round. */
  patienceMs: 25_000,
  /** A server that shuts down stops JetStream first, and that is no fault yet. */
  shutdownMs: 1500,
};

/** Why a request to JetStream failed, in words that name the cause and the cure. */
export class StoreFault extends Error {
  constructor(
    message: string,
    /** How long it may last and still pass by itself. A refusal has none. */
    readonly patienceMs = 0,
    /** JetStream's own code, if it answered. */
    readonly code?: number,
  ) {
    super(message);
  }
}

export const patienceFor = (error: unknown): number => (error instanceof StoreFault ? error.patienceMs : 0);
export const passing = (message: string): StoreFault => new StoreFault(message, STORE_TIMES.patienceMs);

export const CODES = {
  accountResources: 10002,
  noPeers: 10005,
  unavailable: 10008,
  noLeader: 10009,
  serverResources: 10023,
  tooManyStreams: 10027,
  noMessage: 10037,
  notForAccount: 10039,
  serverStorage: 10047,
  nameInUse: 10058,
  noStream: 10059,
  wrongSequence: 10071,
  notEnabled: 10076,
  storeFailed: 10077,
  sizeRequired: 10113,
  offline: 10118,
  noLimits: 10120,
  sizeAboveLimit: 10122,
  /** From version 2.11 on, servers with replicas say this while another write is in flight. */
  contestedSequence: 10164,
} as const;

export const hasCode = (error: unknown, ...codes: number[]): error is StoreFault =>
  error instanceof StoreFault && error.code !== undefined && codes.includes(error.code);

/** For a `catch` that turns these refusals into nothing. */
export const ignoring =
  (...codes: number[]) =>
  (error: unknown): undefined => {
    if (!hasCode(error, ...codes)) throw error;
  };

const MAKE_ROOM = 'remove old runs with "hedgerow runs"';
const NO_LEADER = 'the servers are electing a leader, or too many of them are down';
const STUCK = "the server is stuck, as on a full disk; see the server's log";
const STOPPED = 'JetStream has stopped on the server, as it does when its disk is full; make room, and restart it';

export const away = (): StoreFault => passing('the server is away');
export const unanswered = (isCluster: boolean): StoreFault =>
  passing(`JetStream does not answer: ${isCluster ? `${NO_LEADER}, or ` : ''}${STUCK}`);
export const stopped = (): StoreFault => new StoreFault(STOPPED, STORE_TIMES.shutdownMs);

export function denied(operation: string, subject: string): StoreFault {
  const action = operation === 'publish' ? 'publish' : 'subscribe';
  return new StoreFault(`this user may not ${action} to ${subject}; allow that in the server's permissions`);
}

/** Words an error that JetStream has answered with. */
export function refusal(code: number | undefined, description: string): StoreFault {
  const fault = (words: string): StoreFault => new StoreFault(words, 0, code);
  const full = `the server's store is full (${description}); ${MAKE_ROOM}, or raise max_file_store`;
  switch (code) {
    case CODES.unavailable:
    case CODES.noLeader:
      return passing(`JetStream is unavailable: ${NO_LEADER}`);
    case CODES.notEnabled:
      return stopped();
    case CODES.notForAccount:
    case CODES.noLimits:
      return fault('this account has no JetStream; give it "jetstream: enabled" in the server\'s configuration');
    case CODES.serverResources:
    case CODES.serverStorage:
      return fault(full);
    case CODES.accountResources:
      return fault(`the account's store is full (${description}); ${MAKE_ROOM}, or raise its max_file`);
    case CODES.sizeAboveLimit:
      return fault("the stream would outgrow the account's limit; raise its disk_max_stream_bytes");
    case CODES.tooManyStreams:
      return fault(`the account has no stream to spare, and a run needs two; ${MAKE_ROOM}, or raise its max_streams`);
    case CODES.noPeers:
      return fault(`no server can take another stream (${description}); start those that are down, or ${MAKE_ROOM}`);
    case CODES.offline:
      return fault('the servers that hold the stream are down; start them');
    case CODES.storeFailed:
      return fault(/no space|quota/i.test(description) ? full : `the server cannot store it (${description})`);
    default:
      return fault(`JetStream refuses: ${description}`);
  }
}
