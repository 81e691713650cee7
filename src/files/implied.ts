import { hash } from 'node:crypto';
import { cusipCheckDigit } from '../../events/cusip.ts';
import type { Submission, SubmissionInput } from '../../events/vocabulary.ts';
import { submissionSchema } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';

export type SecurityDetails = Omit<Extract<SubmissionInput, { type: 'Security' }>, 'type'>;

/** A row of a firm's list of positions, or a fill that lacks its date or its price. */
export interface FirmHolding {
  readonly cusip: string;
  readonly quantity: number;
  readonly price?: string;
  /** Set if the price is an average cost, which says nothing of the price on any day. */
  readonly isCost?: boolean;
  readonly date?: string;
  readonly settlementDate?: string;
  readonly subAccount?: string;
  /** Set if the list says that the position has failed to settle. */
  readonly age?: number;
}

/** What a file takes for granted. A firm's own files and NSCC's name members and securities that nobody has listed. */
export class Implied {
  /** Set once a one-sided file has been read. */
  firm: string | undefined;
  readonly members = new Set<string>();
  readonly securities = new Map<string, SecurityDetails>();
  /** The CUSIPs that were made up, by symbol. */
  readonly invented = new Map<string, string>();
  readonly holdings: FirmHolding[] = [];

  addSecurity(details: SecurityDetails): string {
    this.securities.set(details.cusip, { ...details, ...this.securities.get(details.cusip) });
    return details.cusip;
  }

  /** A stand-in for the CUSIP of a security that is known only by its symbol. It shows the symbol, where that fits. */
  invent(symbol: string, isTaken: (cusip: string) => boolean, details: Omit<SecurityDetails, 'cusip'> = {}): string {
    const known = this.invented.get(symbol);
    if (known) return known;
    for (let attempt = 0; ; attempt++) {
      const letters =
        attempt === 0 && /^[A-Z]{1,6}$/.test(symbol) ? symbol : hash('sha256', symbol + attempt).toUpperCase();
      const base = `99${letters.padEnd(6, '0').slice(0, 6)}`;
      const cusip = base + cusipCheckDigit(base);
      if (isTaken(cusip) || this.securities.has(cusip)) continue;
      this.invented.set(symbol, cusip);
      return this.addSecurity({ ...details, cusip, symbol });
    }
  }

  /** What must be recorded before the file's own rows. */
  missingFrom({ reference, memberships }: Books): Submission[] {
    const members = [...new Set([this.firm ?? [], [...this.members]].flat())].filter(
      (each) => !reference.members.has(each),
    );
    const inputs: SubmissionInput[] = [
      ...(this.firm !== undefined && !memberships.street ? [{ type: 'StreetAccount' } as const] : []),
      ...members.map((member) => ({ type: 'Member', member, name: `Member ${member}` }) as const),
      ...[...this.securities.values()].flatMap((each) =>
        reference.cusips.has(each.cusip) ? [] : ({ type: 'Security', ...each } as const),
      ),
    ];
    return inputs.map((input) => submissionSchema.parse(input));
  }
}
