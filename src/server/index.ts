export type { ServerLimits } from './limits.ts';
export { type ServeOptions, type Server, serve } from './serve.ts';
export { type Holder, type Role, Tokens } from './tokens.ts';
