import * as z from 'zod';
import * as v from '../../../events/values.ts';
import { shocksSchema } from '../../risk/shocks.ts';
import { scenarioSchema } from '../../what-if/scenario.ts';
import { sweepSchema } from '../../what-if/sweep.ts';
import { type App, answers, answersWith, type Context } from '../context.ts';
import { reportName } from './reading.ts';
import { sendFile, sendJson } from './send.ts';
import { asPrinted, point, replayResult, security } from './shapes.ts';

export function addAnalysisRoutes(app: App, { jobs }: Context): void {
  app.post(
    '/v1/replays',
    {
      config: { access: 'audit' },
      schema: {
        summary: 'Audit a day. A day that fails is still answered with 200, and `verified: false`.',
        body: z.strictObject({
          date: v.date,
          fromStart: v.flag.optional(),
          seal: z.hash('sha256').toLowerCase().optional(),
        }),
        response: answers(replayResult),
      },
    },
    ({ body: { date, ...options } }, reply) => sendJson(reply, jobs.run({ kind: 'replay', date, options })),
  );

  app.get(
    '/v1/exports/:date',
    {
      config: { access: 'audit' },
      schema: {
        summary: 'One day as a single file.',
        params: z.object({ date: v.date }),
        response: answersWith('application/vnd.sqlite3'),
      },
    },
    ({ params: { date } }, reply) =>
      sendFile(reply, `${date}.db`, 'application/vnd.sqlite3', (path) => jobs.run({ kind: 'export', date, path })),
  );

  const reportQuery = z.strictObject({
    report: reportName.optional(),
    date: v.date.optional(),
    member: v.member.optional(),
    ...security,
  });
  app.post(
    '/v1/what-ifs',
    {
      config: { access: 'analyse' },
      schema: {
        summary: 'Run a scenario. With `report`, the answer also has that report as it would have been.',
        querystring: reportQuery,
        body: scenarioSchema,
        response: answers(asPrinted('what-if')),
      },
    },
    ({ body, query: { report: name, ...options } }, reply) =>
      sendJson(reply, jobs.run({ kind: 'what-if', scenario: body, report: name && { name, ...options } })),
  );

  app.post(
    '/v1/sweeps',
    {
      config: { access: 'analyse' },
      schema: {
        summary: 'Run one scenario for each of a list of values of one field.',
        body: z.strictObject({ scenario: scenarioSchema, ...sweepSchema.shape }),
        response: answers(asPrinted('what-if --sweep')),
      },
    },
    ({ body: { scenario, ...sweep } }, reply) => sendJson(reply, jobs.run({ kind: 'sweep', scenario, sweep })),
  );

  app.post(
    '/v1/stress-tests',
    {
      config: { access: 'analyse' },
      schema: {
        summary: "Every member's default under price shocks.",
        body: z.strictObject({
          ...point,
          shocks: shocksSchema.optional(),
          worst: v.quantityOrZero.optional(),
          reverse: v.flag.optional(),
        }),
        response: answers(asPrinted('stress')),
      },
    },
    ({ body: options }, reply) => sendJson(reply, jobs.run({ kind: 'stress', options })),
  );

  app.post(
    '/v1/backtests',
    {
      config: { access: 'analyse' },
      schema: {
        summary: 'How often the loss exceeded the margin.',
        body: z.strictObject({
          from: v.date.optional(),
          through: v.date.optional(),
          member: v.member.optional(),
          against: z.enum(['required', 'volatility']).optional(),
        }),
        response: answers(asPrinted('backtest')),
      },
    },
    ({ body: options }, reply) => sendJson(reply, jobs.run({ kind: 'backtest', options })),
  );
}
