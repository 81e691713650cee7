import swagger from '@fastify/swagger';
import { jsonSchemaTransform } from 'fastify-type-provider-zod';
import * as z from 'zod';
import { manifest } from '../manifest.ts';
import { ACCESS } from './access.ts';
import type { App } from './context.ts';
import { answers } from './context.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The body is a file, which the route reads by itself. */
    takesFile?: boolean;
    takesForm?: z.ZodType;
  }
}

const FILE_BODY = {
  consumes: ['application/octet-stream'],
  body: { type: 'string', contentMediaType: 'application/octet-stream' },
};

/** Has `/openapi.json` made from the routes' schemas. */
export function describeApi(app: App) {
  return app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Novate', version: manifest.version, description: manifest.description },
      components: {
        schemas: { Json: { description: 'Any JSON value.' } },
        securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      },
    },
    transform(document) {
      const described = { response: answers(z.unknown()), ...document.schema };
      const { schema, url } = jsonSchemaTransform({ ...document, schema: described });
      const { access = 'public', takesFile, takesForm } = document.route.config ?? {};
      const roles = ACCESS[access];
      const guarded = roles.length > 0 && { security: [{ token: [] }], description: `Roles: ${roles.join(', ')}.` };
      const form = takesForm && { consumes: ['multipart/form-data'], body: z.toJSONSchema(takesForm, { io: 'input' }) };
      return { url, schema: { ...schema, ...guarded, ...(takesFile && FILE_BODY), ...form } };
    },
    // A schema that contains itself is left as a reference to nothing, under a number. Only `z.json()` does that here.
    transformObject: (document) =>
      JSON.parse(
        JSON.stringify('openapiObject' in document ? document.openapiObject : {}).replaceAll(
          /(#\/components\/schemas\/)schema\d+/g,
          '$1Json',
        ),
      ),
  });
}
