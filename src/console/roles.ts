// What to offer each role. The server is the judge: this only spares a visitor its refusals.
import { createContext } from 'preact';
import type { ACCESS } from '../server/access.ts';
import type { Session } from '../server/routes/operations.ts';

export type Right = 'audit' | 'analyse';

/** The server's table cannot be bundled, so its type holds this copy to it. */
const HOLDERS: Pick<typeof ACCESS, Right> = {
  audit: ['operator', 'regulator', 'analyst'],
  analyse: ['operator', 'analyst'],
};

/** The member that is signed in, which can open no other member's page. */
export const OwnMember = createContext<string | undefined>(undefined);

export const may = ({ role }: Session, right: Right | undefined): boolean =>
  right === undefined || HOLDERS[right].some((holder) => holder === role);
