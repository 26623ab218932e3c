import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { numberIn } from '../../src/io/smps/fields.js';
import { readSmps } from '../../src/io/smps/read.js';
import { parse, scratchFolder } from '../support/run.js';
import { forEachSeed } from '../support/seeded.js';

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

const withSection = (section, body) =>
  CORE.replace(new RegExp(`^${section}\\n( .*\\n)+`, 'm'), `${section}\n${body}\n`);

describe('labels', () => {
  const bounds = (body) => {
    const { core, warnings } = read(withSection('BOUNDS', body));
    return [[...core.columnLower, ...core.columnUpper], warnings];
  };

  it.each([
    ['a line', ' LO A BAKE 1\n UP B BAKE 8\n LO C SELL 2\n UP D SELL 9'],
    ['a column', ' LO A BAKE 1\n UP A BAKE 8\n LO B SELL 2\n UP B SELL 9'],
    ['a type', ' LO A BAKE 1\n UP B BAKE 8\n LO A SELL 2\n UP B SELL 9'],
  ])('that each name %s all count', (_, body) => expect(bounds(body)).toEqual([[1, 2, 8, 9], []]));

  it('that stand once count beside a set, with a warning', () => {
    expect(bounds(' LO S BAKE 1\n UP S SELL 9\n UP CAP BAKE 8')).toEqual([
      [1, 0, 8, 9],
      [expect.stringMatching(/^p\.cor:19: the BOUNDS sets 'S', 'CAP' all count/)],
    ]);
  });

  it.each([
    ['set the same bound', ' LO A BAKE 1\n UP A SELL 9\n LO B SELL 2\n UP B SELL 7'],
    ['set it by another type', ' LO A BAKE 1\n UP A SELL 9\n FX B SELL 2'],
    ['stand once and clash', ' LO C BAKE 1\n UP A SELL 9\n UP B SELL 7'],
    ['each span types and columns', ' LO A BAKE 1\n UP A SELL 9\n LO B SELL 2\n UP B BAKE 7'],
    ['go on without a name', ' LO A BAKE 1\n UP A SELL 9\n LO B SELL 2\n UP SELL 7'],
  ])('that %s are rivals', (_, body) => {
    expect(bounds(body)).toEqual([
      [1, 0, Infinity, 9],
      ["p.cor:19: BOUNDS set 'B' is not used: only the first set, 'A', counts"],
    ]);
  });

  it('of right-hand sides and ranges count too, and the stoch file may use any', () => {
    const core = withSection('RHS', ' ROOM OVEN 90\n CROWD DEMAND 20').replace('RNG OVEN 85', 'A OVEN 85\n B DEMAND 3');
    const clean = CORE.replace('RNG OVEN 85', 'RNG OVEN 85 DEMAND 3');
    const stoch = (rhs, range) => stochOf(`BLOCKS\n BL DAY 1\n ${rhs} DEMAND 30\n ${range} DEMAND 4`);
    expect(read(core, TIME, stoch('CROWD', 'B'))).toEqual(read(clean, TIME, stoch('RHS', 'RNG')));
  });

  it('of rival right-hand sides leave the first', () => {
    const { core, warnings } = read(withSection('RHS', ' RHS OVEN 90 DEMAND 20\n ALT BAKED 4 DEMAND 7'));
    expect([[...core.rhs], warnings.length]).toEqual([[90, 0, 20], 1]);
  });
});

describe('a warning tells of', () => {
  const marked = (bounds) =>
    withSection('BOUNDS', bounds)
      .replace(' BAKE COST', " M 'MARKER' 'INTORG'\n BAKE COST")
      .replace('RHS\n', " M 'MARKER' 'INTEND'\nRHS\n");

  it('integers that are binary for want of a bound, and each of its cures works', () => {
    expect(read(marked('*')).warnings).toEqual([
      expect.stringMatching(/^p\.cor:9: .* taken as binary: 'BAKE', 'SELL'; .* PL line .* UP line .* BV line/),
    ]);
    for (const [line, upper] of [
      ['PL B BAKE', Infinity],
      ['UP B BAKE 7', 7],
      ['BV B BAKE', 1],
    ]) {
      const { core, warnings } = read(marked(` ${line}\n LO B SELL 0`));
      expect([[...core.columnUpper], [...core.integer], warnings]).toEqual([[upper, Infinity], [1, 1], []]);
    }
  });

  it('a constant in a file from GLPK, which gives it the other sign', () => {
    const core = withSection('RHS', ' RHS COST 7');
    expect(read(core).warnings).toEqual([]);
    expect(read(`* Non-zeros:  4\n${core}`).warnings).toEqual([
      expect.stringMatching(/^p\.cor:14: .* read as -7; GLPK/),
    ]);
  });
});

describe('the COLUMNS section', () => {
  it('may come back to a column, but not to its entry', () => {
    const scattered = CORE.replace(' BAKE BAKED -1\n', '').replace('RHS\n', ' BAKE BAKED -1\nRHS\n');
    expect(read(scattered)).toEqual(read(CORE));
    for (const line of ['BAKE BAKED 2', 'BAKE OVEN 2', 'SELL BAKED 2'])
      expect(() => read(scattered.replace('RHS\n', ` ${line}\nRHS\n`))).toThrow(
        /^p\.cor:12: column .* has two entries/,
      );
  });

  it('may leave a repeated name blank in fixed format', () => {
    const core = withSection('BOUNDS', '*');
    expect(read(core.replace(' BAKE BAKED -1', fixed('', '', 'BAKED', '-1')))).toEqual(read(core));
  });
});

it('a number is read to the last bit', () =>
  forEachSeed(20, ({ int, pick }) => {
    const digits = (most) => Array.from({ length: int(0, most) }, () => int(0, 9)).join('');
    for (let k = 0; k < 200; k++) {
      const exponent = pick(['', '', 'e', `e${int(-30, 30)}`, `E+0${int(0, 9)}`]);
      const text = `${pick(['', '-', '+'])}${digits(10)}${pick(['', '.', '.', '..'])}${digits(10)}${exponent}`;
      expect(numberIn(text), text).toBe(text === '' ? NaN : Number(text));
    }
  }));

describe('a random bound without its type', () => {
  const random = (bounds, line, section = `BLOCKS\n BL DAY 1\n ${line}`) =>
    read(withSection('BOUNDS', bounds), TIME, stochOf(section));

  it.each([
    [' UP S SELL 70', 'SELL S 5', 'UP S SELL 5'],
    [' UP S SELL 70', 'S SELL 5', 'UP S SELL 5'],
    [' UP SELL 70', 'SELL BND 5', 'UP S SELL 5'],
    [' LO S SELL 0', 'SELL S 5', 'LO S SELL 5'],
    [' FX S SELL 3', 'SELL S 5', 'FX S SELL 5'],
    [' MI S SELL\n UP S SELL 70', 'SELL S 5', 'UP S SELL 5'],
    [' LO LEAST SELL 1\n UP MOST SELL 70', 'SELL LEAST 5', 'LO S SELL 5'],
  ])('with %j in the core, %j means %j', (bounds, untyped, typed) => {
    expect(random(bounds, untyped)).toEqual(random(bounds, typed));
    const independent = (line) => random(bounds, line, `INDEP DISCRETE\n ${line} NOON 1`);
    expect(independent(untyped)).toEqual(independent(typed));
  });

  it.each([
    [' LO S SELL 0\n UP S SELL 70', 'the bounds LO and UP'],
    [' UP S BAKE 70', 'no bound'],
  ])('is refused with %j, and the form is shown', (bounds, has) => {
    expect(() => random(bounds, 'SELL S 5')).toThrow(
      new RegExp(`^p\\.sto:4: the core gives 'SELL' ${has}.*"UP S SELL value"`),
    );
  });

  it("is an LP core's one bound", () => {
    const lp = 'min\n COST: BAKE - 3 SELL\nst\n OVEN: BAKE <= 9\n BAKED: SELL - BAKE <= 0\nbounds\n SELL <= 7\nend';
    const { distribution } = read(lp, TIME, stochOf('BLOCKS\n BL DAY 1\n SELL BND 5'));
    expect(distribution.entries).toEqual([{ kind: 'upper', row: -1, column: 1 }]);
  });
});

describe('a core that is not in the order of its periods', () => {
  const sellFirst = CORE.replace(/( BAKE COST[^]*?)( SELL COST[^]*?)RHS/, '$2$1RHS');
  const ovenLast = (core) => core.replace(' L OVEN\n', '').replace('COLUMNS', ' L OVEN\nCOLUMNS');

  it.each([
    [sellFirst, /column 'SELL'; in the core's COLUMNS, move all that belongs to 'NOON' after .*EXPLICIT/],
    [ovenLast(CORE), /row 'BAKED'; in the core's ROWS, move/],
    [ovenLast(sellFirst), /column 'SELL'; in the core's COLUMNS and ROWS, move/],
  ])('is refused with cures, of which the explicit time file works: %#', (core, message) => {
    expect(() => read(core)).toThrow(message);
    const { core: cured, firstRows, firstColumns } = read(core, EXPLICIT);
    expect([cured.rowNames.slice(0, firstRows), cured.columnNames.slice(0, firstColumns)]).toEqual([
      ['OVEN'],
      ['BAKE'],
    ]);
  });

  it('is told from a time file that lists its periods backwards', () => {
    expect(() => read(CORE, 'PERIODS\n SELL BAKED NOON\n BAKE OVEN DAWN\nENDATA')).toThrow(
      /list the periods here in core order/,
    );
  });

  it('does not put a column into the first stage only because it comes first', () => {
    const before = (row) => CORE.replace('COLUMNS\n', `COLUMNS\n RUSH COST 2 ${row} -1\n`);
    expect(() => read(before('BAKED'))).toThrow(/^p\.tim:3: column 'RUSH' is in no period/);
    expect(read(before('BAKED'), TIME.replace('BAKE OVEN', 'RUSH OVEN')).firstColumns).toBe(2);
    expect(read(before('OVEN')).firstColumns).toBe(2);
  });
});

describe('the files', () => {
  const open = (text) => text.replace('ENDATA\n', '* next\n');
  const whole = open(CORE) + open(TIME) + STOCH;
  const saved = (files, name = '') => {
    const folder = scratchFolder();
    for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
    return readSmps(join(folder, name));
  };
  const three = { 'b.cor': CORE, 'b.tim': TIME, 'b.sto': STOCH };

  it.each([
    ['one, with one ENDATA', { 'b.mps': whole }, 'b.mps'],
    ['one, with three', { 'b.cor': CORE + TIME + STOCH }, 'b'],
    ['one in a folder', { 'b.mps.gz': gzipSync(whole.replaceAll('\n', '\r\n')) }, ''],
    ['one with CR line ends', { 'b.mps': whole.replaceAll('\n', '\r') }, 'b.mps'],
    ['one named as a list', { 'b.smps': whole }, 'b.smps'],
    ['one with any ending', { 'b.txt': whole }, 'b.txt'],
    ['one with an explicit time part', { 'b.mps': open(CORE) + open(EXPLICIT) + STOCH }, 'b.mps'],
    ['one with NAME for each header', { 'b.mps': whole.replace(/^(TIME|STOCH)/gm, 'NAME') }, 'b.mps'],
    ['one beside another stoch file', { 'b.mps': whole, 'b2.sto': INDEP }, 'b.mps'],
    ['two', { 'b.mps': open(CORE) + TIME, 'b.sto': STOCH }, 'b.mps'],
    ['one and a stoch file to use instead', { 'b.mps': CORE + TIME + INDEP, 'b.sto': STOCH }, 'b.sto'],
    ['three beside an empty list', { ...three, 'b.smps': '', 'c.sto': INDEP }, 'b.smps'],
    ['three beside a list of remarks', { ...three, 'b.SMPS': '* none\r\n' }, 'b.SMPS'],
  ])('may be %s', async (_, files, name) => expect(await saved(files, name)).toEqual(parse(CORE, TIME, STOCH)));

  it('are not split at a name in an LP core', async () => {
    const lp =
      'min\nCOST: BAKE - 3 SELL + periods\nst\nOVEN: BAKE <= 9\nBAKED: SELL - BAKE <= 0\nDEMAND: SELL <= 1\ngenerals\nperiods\nend\n';
    expect([...(await saved({ ...three, 'b.cor': lp })).core.integer]).toEqual([0, 0, 1]);
  });

  it('as one give a problem or a located error after any seeded mutation', () =>
    forEachSeed(150, async ({ int, pick }) => {
      const words = whole.split(/(\s+)/);
      for (let k = int(1, 3); k > 0; k--)
        words[int(0, words.length - 1)] = pick(['', '\n', ' $ ', '$x', 'BND', '\nSTOCH', '\nPERIODS\n', pick(words)]);
      const outcome = await saved({ 'b.mps': words.join('') }, 'b.mps').catch((error) => error);
      if (outcome instanceof Error)
        expect([outcome.name, outcome.message]).toEqual(['InputError', expect.stringMatching(/b\.mps:/)]);
      else expect(outcome.core.cost.some(Number.isNaN)).toBe(false);
    }));

  it('are not split at a column named as a header', async () => {
    const rename = (text) =>
      text
        .replace(/^ SELL/gm, 'TIME')
        .replace('SELL', 'TIME')
        .replace(/^ ?BAKE /gm, 'STOCH ')
        .replace('BND BAKE', 'BND STOCH');
    const time = 'PERIODS\n STOCH OVEN DAWN\n TIME BAKED NOON\nENDATA\n';
    expect((await saved({ 'b.mps': rename(CORE) + time + STOCH })).core.columnNames).toEqual(['STOCH', 'TIME']);
  });

  it.each([
    [whole.replace('DEMAND 60', 'DEMND 60'), /b\.mps:30: unknown row 'DEMND'/],
    [whole.replace(' RHS DEMAND 60\nENDATA\n', ''), /b\.mps:29: ENDATA is missing/],
    [CORE + TIME, /no stoch file found/],
  ])('as one are refused with the place: %#', (text, message) =>
    expect(saved({ 'b.mps': text })).rejects.toThrow(message),
  );
});

describe('other spellings', () => {
  const indented = (text, margin) => text.replace(/^(?=.)/gm, margin);
  const headersIndented = (text) =>
    text.replace(/^(?=ROWS|COLUMNS|RHS$|BOUNDS|RANGES|PERIODS|SCENARIOS|ENDATA)/gm, '  ');

  it.each([' ', '\t', '    '])('with a margin of %j mean the same', (margin) => {
    for (const files of FORMS) expect(read(...files.map((text) => indented(text, margin)))).toEqual(read(...files));
  });

  it.each([
    ['only headers indented', [CORE, TIME, STOCH].map(headersIndented)],
    ['COLS, RANGE and BOUND', [CORE.replace('COLUMNS', 'COLS').replace('RANGES', 'RANGE').replace('BOUNDS', 'BOUND')]],
    ['a lazy row', [CORE.replace(' L DEMAND', 'LAZYCONS\n L DEMAND')]],
    ['a lazy row with its level', [CORE.replace(' L DEMAND', 'LAZYCONS\n L DEMAND 2')]],
    ['a blank in a period', [CORE, TIME.replace(' NOON', '\tPERIOD 2'), STOCH.replaceAll('NOON', 'PERIOD 2')]],
    ['COLS and bare periods', [CORE, EXPLICIT.replace('COLUMNS', 'COLS').replace(' EXPLICIT', ''), STOCH]],
    ['STOCHASTIC and SCENARIO', [CORE, TIME, STOCH.replace('STOCH', 'STOCHASTIC').replace('SCENARIOS', 'SCENARIO')]],
  ])('%s means the same', (_, files) => expect(read(...files)).toEqual(read(CORE)));

  it('a user cut is left out, with a warning', () => {
    const core = CORE.replace('COLUMNS', 'USERCUTS\n L CUT\nCOLUMNS').replace('BAKED -1', 'BAKED -1 CUT 1');
    expect(read(core)).toEqual({ ...read(CORE), warnings: [expect.stringContaining('user cuts are left out')] });
  });

  describe('of a period', () => {
    const core = CORE.replace(' SELL DEMAND 1', ' SELL DEMAND 1\n LOSE DEMAND 1');
    const staged = (names, late) => {
      const starts = ['BAKE OVEN', 'SELL BAKED', 'LOSE DEMAND'].map((start, t) => ` ${start} ${names[t]}\n`);
      return read(core, `TIME\nPERIODS\n${starts.join('')}ENDATA\n`, STOCH.replaceAll('NOON', late));
    };
    const TIMES = ['TIME1', 'TIME2', 'TIME3'];

    it.each(['PERIOD3', 'time_3', "'TIME3'", 'STAGE 3'])('%s is the third', (late) =>
      expect(staged(TIMES, late)).toEqual(staged(TIMES, 'TIME3')),
    );

    it('are refused where the number may count from 0 or from 1', () =>
      expect(() => staged(['T0', 'T1', 'T2'], 'PERIOD2')).toThrow(/unknown period 'PERIOD2'.*T0.*T2/));
  });
});

describe('a stoch file without ENDATA', () => {
  const open = STOCH.replace('ENDATA\n', '');

  it('is read, with a warning, if its scenarios are whole', () =>
    expect(read(CORE, TIME, open)).toEqual({
      ...read(CORE),
      warnings: [expect.stringContaining('ENDATA is missing')],
    }));

  it('is refused wherever else it is cut', () => {
    for (const whole of [open, INDEP.replace('ENDATA\n', ''), BLOCKS.replace('ENDATA\n', '')])
      for (let end = 0; end < whole.length + Number(whole !== open); end++)
        expect(() => read(CORE, TIME, whole.slice(0, end)), whole.slice(0, end)).toThrow(/^p\.sto/);
  });
});
