export interface ServerLimits {
  /** A JSON request. */
  readonly bodyBytes: number;
  readonly uploadBytes: number;
  /** For each token, or for each address that has none. */
  readonly requestsAMinute: number;
  readonly streams: number;
  /** By default a quarter of `streams`. */
  readonly streamsAToken: number;
  /** Replays, what-ifs, stress tests, backtests and exports that run at once. Three times as many may wait. */
  readonly jobs: number;
  /** For those, and for reports and explanations. */
  readonly jobSeconds: number;
}

export const DEFAULT_LIMITS: Omit<ServerLimits, 'streamsAToken'> = {
  bodyBytes: 16 * 2 ** 20,
  uploadBytes: 32 * 2 ** 30,
  requestsAMinute: 3_000_000,
  streams: 1000,
  jobs: 2,
  jobSeconds: 600,
};

/** A timer fires at once if it is set for longer: some 24 days. */
const MOST_SECONDS = Math.floor(2 ** 31 / 1000);

export function limitsWith(given: Partial<ServerLimits> = {}): ServerLimits {
  const limits = { ...DEFAULT_LIMITS, ...given };
  const streamsAToken = given.streamsAToken ?? Math.ceil(limits.streams / 4);
  return { ...limits, streamsAToken, jobSeconds: Math.min(limits.jobSeconds, MOST_SECONDS) };
}

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];

export const PAGE_ROWS = { usual: 1000, most: 100_000 };

export const DEFAULT_PORT = 4100;
