// What the console's columns mean, for a visitor who has never seen clearing.

const PER_HUNDRED = "A bond's is per 100 of face value.";

export const TERMS: Readonly<Record<string, string | undefined>> = {
  subAccount:
    'A holds ordinary positions. C holds shares that were lent to the house, and D the short that each loan opens and covers at once. E holds longs that have been paid for. G and H hold longs that take part in an offer. R and S hold transfers of customers between brokers.',
  group:
    'Longs are served group by group: (a) those in an offer, (b) and (c) those with a buy-in that expires today or tomorrow, (d) a few special accounts, and (e) everyone else.',
  level:
    'In a queue it orders group (e): 64 is high priority, and 68 is normal. On the threshold list it is the number of failing shares from which a day counts.',
  age: 'The settlement days for which it has been open.',
  draw: 'The random number that breaks a tie. The lowest wins.',
  mark: `The close at which an open position is valued. ${PER_HUNDRED}`,
  price: `Dollars a share. ${PER_HUNDRED}`,
  cnsEligible: "Whether its trades are netted and guaranteed in Continuous Net Settlement, the house's main system.",
  whenIssued: 'It trades, but has not been issued yet, so nothing in it settles.',
  grossValue: 'The value of all trades that fell due.',
  netValue: "What was left to settle once each member's purchases and sales were netted.",
  failValue: 'The value of the shares that sellers had not delivered by the close.',
  borrowedValue: 'The value of the shares that the house borrowed from members to fill longs.',
  fundRequired: 'The margin of all members together: what they must keep on deposit against their own default.',
  deficit: "What a member's deposit falls short of its requirement.",
  valueAtRisk: 'The loss over three days that its positions should stay within 99 times in 100.',
  haircuts: 'A flat percentage, charged where statistics are of little use.',
  markToMarket: 'What its unsettled trades have lost so far.',
  uncovered: "The loss beyond the member's own deposit.",
  creditRating: 'The house rates its members from 1, the best, to 7. A worse rating raises the charge for fails.',
  idNetAgency: 'An account for the trades of institutions. Its longs were served early until 2024.',
  source:
    'Where it came from. An ex-clearing item was agreed between its two parties, and a RECAPS item replaced older ones that were netted again.',
  unadjusted: 'It is still in the shares of before a split or merger.',
  sinceOrEarlier: 'The log does not go back far enough to tell whether it was listed sooner.',
  preliminary:
    'The money of the day in CNS: the opening balance, trades and other entries, less the value of what stays open.',
  miscellaneous: 'Other money, such as that of buy-ins, mergers and adjustments.',
  segregated: 'Money that the house holds apart, for longs that were paid for in advance.',
  capitalPremium: "A surcharge where a member's margin is larger than its capital.",
  pValue: 'How likely so many or so few exceedances would be, if their true rate were 1%.',
  exceedances: 'The days on which the loss was larger than the margin.',
  seal: "A hash that commits to the day's events and its closing books.",
  revision: "Which version of Novate's reading of the rules decided the day.",
  pastNextDay:
    "Shares that have failed past the SEC's usual deadline for closing out, which is the next settlement day.",
  pastThirdDay: 'Shares that have failed past the deadline for long sales and market makers.',
  past13Days: 'Shares that have failed for 13 days in a security on the threshold list.',
};
