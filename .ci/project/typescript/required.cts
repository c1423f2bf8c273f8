import Piscina = require('tickslice/piscina');

export const pool: Piscina<{ to: number }, number> = new Piscina({ filename: 'sum.ts' });
