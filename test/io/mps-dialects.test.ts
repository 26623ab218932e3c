import { describe, expect, it } from 'vitest';
import { parse } from '../support/run.js';

/** Bake at 1 a loaf before the demand is known, and sell at 3. */
const CORE = `NAME BAKERY
ROWS
 N COST
 L OVEN
 L BAKED
 L DEMAND
COLUMNS
 BAKE COST 1 OVEN 1
 BAKE BAKED -1
 SELL COST -3 BAKED 1
 SELL DEMAND 1
RHS
 RHS OVEN 90 DEMAND 20
RANGES
 RNG OVEN 85
BOUNDS
 UP BND SELL 70
 PL BND BAKE
ENDATA
`;
const TIME = 'TIME BAKERY\nPERIODS\n BAKE OVEN DAWN\n SELL BAKED NOON\nENDATA\n';
const EXPLICIT =
  'TIME\nPERIODS EXPLICIT\n DAWN\n NOON\nROWS\n OVEN DAWN\n BAKED NOON\n DEMAND NOON\nCOLUMNS\n BAKE DAWN\n SELL NOON\nENDATA\n';
const stochOf = (body) => `STOCH BAKERY\n${body}\nENDATA\n`;
const STOCH = stochOf(
  'SCENARIOS DISCRETE\n SC SLOW ROOT 0.5 NOON\n RHS DEMAND 20\n SC BUSY ROOT 0.5 NOON\n RHS DEMAND 60',
);
const INDEP = stochOf('INDEP DISCRETE\n RHS DEMAND 20 NOON 0.5\n RHS DEMAND 60 0.5');
const BLOCKS = stochOf('BLOCKS\n BL DAY NOON 0.5\n RHS DEMAND 20 BAKED 1\n BL DAY 0.5\n UP BND SELL 60');
const FORMS = [
  [CORE, TIME, STOCH],
  [CORE, EXPLICIT, INDEP],
  [CORE, TIME, BLOCKS],
];

function read(core, time = TIME, stoch = STOCH) {
  const warnings = [];
  const problem = parse(core, time, stoch, { onWarning: (warning) => warnings.push(warning) });
  return { ...problem, warnings };
}

const fixed = (type, ...fields) =>
  ` ${type.padEnd(3)}${fields.map((field, k) => field.padEnd([10, 10, 15, 10, 12][k])).join('')}`;

describe('the sense', () => {
  it.each([
    ['*SENSE:Maximize\n', 'maximize'],
    ['* sense: MAX\r\n', 'maximize'],
    ['*SENSE:Minimize\n', 'minimize'],
    ['OBJSENSE\n MAX\n', 'maximize'],
    ['*OBJSENSE MAX\n', 'minimize'],
    ['* Max problem is converted into Min one\n', 'minimize'],
  ])('after %j is %s', (head, sense) => expect(read(head + CORE)).toEqual({ ...read(CORE), sense }));

  it('is that of OBJSENSE where a comment disagrees, with a warning', () => {
    expect(read(`*SENSE:Maximize\nOBJSENSE MIN\n${CORE}`)).toMatchObject({
      sense: 'minimize',
      warnings: [expect.stringMatching(/^p\.cor:1: this comment says maximize, but OBJSENSE says minimize/)],
    });
  });
});

describe('a dollar sign', () => {
  it.each([' $ DEMAND 5', '\t$per loaf, in $', ' $', '\n $ a line of its own'])('starts the comment %j', (comment) => {
    for (const files of FORMS) {
      expect(read(...files.map((text) => text.replaceAll('\n', `${comment}\n`)))).toEqual(read(...files));
    }
  });

  it.each([
    ['starts', (name) => `$${name}`],
    ['lies inside', (name) => `${name}$1`],
  ])('that %s a name is part of it', (_, rename) => {
    const names = /\b(BAKERY|COST|OVEN|BAKED?|DEMAND|SELL|DAWN|NOON|SLOW|BUSY|DAY|RNG|BND)\b|(?<= )RHS/g;
    const plain = (problem) => JSON.stringify(problem).replace(/\$1?/g, '');
    for (const files of FORMS) {
      const renamed = read(...files.map((text) => text.replace(names, rename).replaceAll('\n', ' $ note\n')));
      expect(renamed.core.columnNames).toEqual(['BAKE', 'SELL'].map(rename));
      expect(plain(renamed)).toBe(plain(read(...files)));
    }
  });

  it('does not hide a slip in such a name', () => {
    const [core, time, stoch] = [CORE, TIME, BLOCKS].map((text) => text.replaceAll('BAKED', () => '$BAKED'));
    expect(() =>
      read(
        core.replace('-3 $BAKED', () => '-3 $BAKD'),
        time,
        stoch,
      ),
    ).toThrow(/p\.cor:10: unknown row '\$BAKD'/);
    expect(() => read(core, time, stoch.replace('BAKED', 'BAKD'))).toThrow(/p\.sto:4: unknown row '\$BAKD'/);
  });

  it('starts a comment that overruns the columns of fixed format', () => {
    const { core } = read(
      [
        'ROWS',
        `${fixed('N', 'IN $')}$ what it all costs, over the whole day`,
        fixed('G', 'ROW 1'),
        'COLUMNS',
        `${fixed('', 'X 1', 'IN $', '4', 'ROW 1', '1')}   $ beyond the last field`,
        `${fixed('', 'Y 1', 'ROW 1', '2')}$ in the fifth field, and on`,
        'ENDATA',
      ].join('\n'),
      ['PERIODS', fixed('', 'X 1', 'IN $', '', 'ONE'), fixed('', 'Y 1', 'ROW 1', '', 'TWO'), 'ENDATA'].join('\n'),
      'ENDATA',
    );
    expect([core.objectiveName, [...core.cost], [...core.matrix.values]]).toEqual(['IN $', [4, 0], [1, 2]]);
  });
});
