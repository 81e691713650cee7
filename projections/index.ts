export type { Item } from '../events/outcomes/warehouse.ts';
export { Books } from './books.ts';
export type { Position } from './cns-accounts.ts';
export type { Holding } from './inventory.ts';
export type { Settlement } from './money.ts';
export type { Member, Security } from './reference.ts';
