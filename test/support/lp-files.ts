export const GUROBI =
  '\\ Model mill\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n';

/** One model, as each writer has it. */
export const MILL_FILES = {
  CPLEX: `\\ENCODING=ISO-8859-1\n\\Problem name: mill\n\nMaximize\n obj1: 3 x - 0.5 y\n       + n\nSubject To\n cap: x + 2 n <= 10
 mix: x - y + 25 b - Rgmix  = 1\nBounds\n 0 <= x <= 4\n      y Free\n-2 <= n <= 7\n 0 <= b <= 1\n 0 <= Rgmix <= 5
Binaries\n b \nGenerals\n n \nEnd\n`,
  Gurobi: `${GUROBI}Maximize\n  3 x - 0.5 y + n\nSubject To\n cap: x + 2 n <= 10\n mix: x - y + 25 b + Rgmix\n   = 6
Bounds\n x <= 4\n y free\n -2 <= n <= 7\n Rgmix <= 5\nBinaries\n b\nGenerals\n n\nEnd\n`,
  GLPK: `\\* Problem: mill *\\\n\nMaximize\n obj: + 3 x - 0.5 y + n\n\nSubject To\n cap: + x + 2 n <= 10
 mix: + x - y + 25 b - ~r_2 = 1\n\nBounds\n 0 <= ~r_2 <= 5\n 0 <= x <= 4\n y free\n -2 <= n <= 7\n 0 <= b <= 1\n
Generals\n n\n b\n\nEnd\n`,
  JuMP: `maximize\nobj: 3 x - 0.5 y + 1 n\nsubject to\ncap: 1 x + 2 n <= 10\nmix: 1 <= 1 x - 1 y + 25 b <= 6
Bounds\n0 <= x <= 4\ny free\n-2 <= n <= 7\nb free\nGeneral\nn\nBinary\nb\nEnd\n`,
  'Pyomo and HiGHS': `\\* Source Pyomo model name=mill *\\\n\nmax \nobj:\n+3 x\n-0.5 y\n+1 n\n\ns.t.\n\ncap:\n+1 x\n+2 n\n<= 10\n
mix:\n+1 <= +1 x\n-1 y\n+25 b\n<= +6\n\nbounds\n   0 <= x <= 4\n    -inf <= y <= +inf\n   -2 <= n <= 7
bin\n  b\ngen\n  n\nsemi\nend\n`,
  'a person': `MAXIMISE: 3x-.5y+n \\ profit\n  such that:\n    cap : 10>=x+2*n\n    mix: 6 => x + -1y+2.5e1b >= 1
  BOUNDS\n 4>=x\n y>=-1e30\n n>-2 n<7\n INTEGERS n\n BINARY b\nEND`,
};
