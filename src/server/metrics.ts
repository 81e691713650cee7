import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { SubmitResult } from '../engine/operations/summary.ts';

export class Metrics {
  readonly registry = new Registry();
  private readonly registers = [this.registry];

  readonly requestSeconds = new Histogram({
    name: 'novate_request_seconds',
    help: 'Time to answer a request.',
    labelNames: ['route', 'status'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60],
    registers: this.registers,
  });
  readonly position = new Gauge({
    name: 'novate_log_position',
    help: 'The last committed position.',
    registers: this.registers,
  });
  readonly logUp = new Gauge({
    name: 'novate_log_up',
    help: '1 if the store answers, else 0.',
    registers: this.registers,
  });
  readonly streams = new Gauge({ name: 'novate_streams', help: 'Open event streams.', registers: this.registers });
  readonly jobs = new Gauge({ name: 'novate_jobs', help: 'Long jobs running or waiting.', registers: this.registers });
  private readonly submissions = new Counter({
    name: 'novate_submissions_total',
    help: 'Submissions recorded through this server.',
    labelNames: ['verdict'],
    registers: this.registers,
  });

  constructor() {
    collectDefaultMetrics({ register: this.registry });
  }

  counted<Result extends SubmitResult>(result: Result): Result {
    for (const verdict of ['accepted', 'repeated', 'refused'] as const) {
      if (result[verdict] > 0) this.submissions.inc({ verdict }, result[verdict]);
    }
    return result;
  }
}
