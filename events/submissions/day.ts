import { submission } from '../define.ts';
import * as v from '../values.ts';

export const OpenDay = submission('OpenDay', 'Opens a settlement day. A missing seed is drawn before recording.', {
  date: v.date,
  seed: v.text.optional(),
});

export const RunCycle = submission('RunCycle', 'Runs the night cycle or a day cycle.', { cycle: v.cycle });

export const CloseDay = submission('CloseDay', 'Settles money and seals the open day.', {});
