export interface ServerLimits {
  /** A JSON request. */
  readonly bodyBytes: number;
  readonly uploadBytes: number;
  /** For each token, or for each address that has none. */
  readonly requestsAMinute: number;
  readonly streams: number;
  /** Replays, what-ifs, stress tests, backtests and exports that run at once. Three times as many may wait. */
  readonly jobs: number;
  /** For those, and for reports and explanations. */
  readonly jobSeconds: number;
}

export const DEFAULT_LIMITS: ServerLimits = {
  bodyBytes: 16 * 2 ** 20,
  uploadBytes: 32 * 2 ** 30,
  requestsAMinute: 3_000_000,
  streams: 1000,
  jobs: 2,
  jobSeconds: 600,
};

export const PAGE_ROWS = { usual: 1000, most: 100_000 };

export const DEFAULT_PORT = 4100;
