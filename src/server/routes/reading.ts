import * as z from 'zod';
import { OBLIGATION_STATUSES } from '../../../events/outcomes/warehouse.ts';
import * as v from '../../../events/values.ts';
import type { Report } from '../../reports/report.ts';
import { isReportName, REPORTS, type ReportName } from '../../reports/reports.ts';
import { memberFor } from '../access.ts';
import { type App, answers, answersWith, type Context } from '../context.ts';
import type { ReportRequest } from '../jobs/report-pages.ts';
import { PAGE_ROWS } from '../limits.ts';
import { forbidden, Problem } from '../problems.ts';
import { sendFile, sendJson } from './send.ts';
import { explanation, point, reportPage, security, whole } from './shapes.ts';

export const reportName = z.enum(Object.keys(REPORTS).filter(isReportName));

/** Reports that cannot be narrowed to one member, and the columns of each that a member may see. */
const PUBLIC_COLUMNS: Partial<Record<ReportName, readonly string[]>> = {
  days: ['date', 'position', 'seal', 'revision'],
  steps: ['step', 'position'],
  threshold: ['cusip', 'symbol', 'since', 'description'],
  'threshold-spells': ['standing', 'from', 'through', 'days', 'continues'],
  securities: ['cusip', 'symbol', 'description', 'class', 'cnsEligible', 'replacedBy'],
  'corporate-actions': ['cusip', 'action', 'status', 'date', 'newCusip', 'paidOn', 'terms'],
};

/** Who submitted something is not a member's business. */
const ORIGIN_COLUMNS = ['file', 'by'];

const FILE_TYPES = {
  csv: 'text/csv; charset=utf-8',
  parquet: 'application/vnd.apache.parquet',
  dtcc: 'text/plain; charset=us-ascii',
};

function narrowedFor(viewer: string | undefined, request: ReportRequest): ReportRequest {
  const report: Report = REPORTS[request.name];
  if (viewer === undefined) return request;
  if (report.filters.includes('member')) return { ...request, isForMember: true, hidden: ORIGIN_COLUMNS };
  const columns = PUBLIC_COLUMNS[request.name];
  if (!columns) throw forbidden(`a member may not see the ${request.name} report`);
  const hidden = report.columns.map(({ name }) => name).filter((name) => !columns.includes(name));
  return { ...request, hidden, options: { ...request.options, member: undefined } };
}

export function addReadingRoutes(app: App, { queries }: Context): void {
  const config = { access: 'read' } as const;

  app.get('/v1/reports', { config, schema: { summary: 'The reports, with their columns and filters.' } }, async () =>
    Object.entries(REPORTS).map(([name, { description, columns, filters }]) => ({
      name,
      description,
      columns,
      filters,
    })),
  );

  app.get(
    '/v1/reports/:name',
    {
      config,
      schema: {
        summary:
          'A page of a report: at the close of a date, at a position, or else now. In any other format, all of it.',
        params: z.object({ name: reportName }),
        querystring: z.strictObject({
          ...point,
          from: v.date.optional().describe('One table of the closed days from this one, with a date column.'),
          through: v.date.optional().describe('The last day of that table.'),
          member: v.member.optional(),
          ...security,
          tradeId: v.id.optional(),
          status: z.enum(OBLIGATION_STATUSES).optional(),
          minAge: whole.optional(),
          maxAge: whole.optional(),
          search: v.text.optional().describe('Only rows with this in a text cell.'),
          sort: v.text.optional().describe('A column, with a minus sign for descending.'),
          offset: whole.default(0),
          limit: whole.max(PAGE_ROWS.most).default(PAGE_ROWS.usual),
          format: z.enum(['json', 'csv', 'parquet', 'dtcc']).default('json'),
        }),
        response: answersWith(
          Object.values(FILE_TYPES).map((type) => type.split(';')[0]),
          reportPage,
        ),
      },
    },
    async (asked, reply) => {
      const { name } = asked.params;
      const { search, sort, offset, limit, format, ...options } = asked.query;
      const member = memberFor(asked, options.member);
      const request = narrowedFor(asked.holder?.member, {
        name,
        options: { ...options, member },
        search,
        sort,
        offset,
        limit,
      });
      if (format === 'json') await sendJson(reply, queries.run({ kind: 'report', request }));
      else
        await sendFile(reply, `${name}.${format}`, FILE_TYPES[format], (path) =>
          queries.run({ kind: 'report-file', request, format, path }),
        );
    },
  );

  app.get(
    '/v1/rulebook',
    {
      config,
      schema: {
        summary: 'The parameters in force on a date.',
        querystring: z.strictObject({ date: v.date.optional() }),
      },
    },
    ({ query }, reply) => sendJson(reply, queries.run({ kind: 'rulebook', date: query.date })),
  );

  const response = answers(explanation);
  app.get(
    '/v1/explanations/allocation',
    {
      config,
      schema: {
        summary: "A security's queue in each cycle of a day.",
        querystring: z.strictObject({ date: v.date, ...security, member: v.member.optional() }),
        response,
      },
    },
    (request, reply) => {
      const question = { ...request.query, member: memberFor(request, request.query.member) };
      return sendJson(reply, queries.run({ kind: 'allocation', question, viewer: request.holder?.member }));
    },
  );

  app.get(
    '/v1/explanations/margin',
    {
      config,
      schema: {
        summary: "Each part of a member's requirement.",
        querystring: z.strictObject({ ...point, member: v.member.optional(), since: v.date.optional() }),
        response,
      },
    },
    (request, reply) => {
      const member = memberFor(request, request.query.member);
      if (member === undefined) throw new Problem(400, 'name a member');
      return sendJson(reply, queries.run({ kind: 'margin', question: { ...request.query, member } }));
    },
  );

  app.get(
    '/v1/explanations/threshold',
    {
      // It gives all members' fails together, day by day.
      config: { access: 'audit' },
      schema: {
        summary: "The days and the level behind a security's standing on the threshold list.",
        querystring: z.strictObject({ ...point, ...security }),
        response,
      },
    },
    ({ query: question }, reply) => sendJson(reply, queries.run({ kind: 'threshold', question })),
  );

  app.get(
    '/v1/explanations/obligation',
    {
      config,
      schema: {
        summary: "A warehouse item's history, and why it did or did not pair.",
        querystring: z.strictObject({ ...point, id: v.id }),
        response,
      },
    },
    (request, reply) =>
      sendJson(
        reply,
        queries.run({ kind: 'obligation', question: { ...request.query, member: request.holder?.member } }),
      ),
  );
}
