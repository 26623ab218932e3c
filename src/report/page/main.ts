/** The report's script. The build bundles it with ECharts into the file that the package calls `#report-page`. */
import type { EChartsOption } from 'echarts';
import { BarChart, CustomChart, LineChart, ScatterChart } from 'echarts/charts';
import { GridComponent, LegendComponent, MarkLineComponent, TooltipComponent } from 'echarts/components';
import { init, use, type ECharts } from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import type { PriceTable, ReportData } from '../data.js';
import { boundsChart, costChart, cursorAt, decisionChart, gapChart, hostChart, short, stageChart } from './charts.js';
import { fanChart, valueChart } from './policy-charts.js';

use([
  BarChart,
  CustomChart,
  LineChart,
  ScatterChart,
  GridComponent,
  LegendComponent,
  MarkLineComponent,
  TooltipComponent,
  SVGRenderer,
]);

const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const data = JSON.parse(element('data').textContent) as ReportData;

function chart(id: string, option: EChartsOption = {}): ECharts {
  const drawn = init(element(id), undefined, { renderer: 'svg' });
  drawn.setOption(option);
  addEventListener('resize', () => drawn.resize());
  return drawn;
}

const tagged = (tag: string, text: string): HTMLElement =>
  Object.assign(document.createElement(tag), { textContent: text });

function list(id: string, rows: ReportData['facts']): void {
  element(id).replaceChildren(
    ...rows.map(([label, value]) => {
      const row = document.createElement('div');
      row.append(tagged('dt', label), tagged('dd', value));
      return row;
    }),
  );
}

function priceTable({ heads, rows }: PriceTable): HTMLElement {
  const table = document.createElement('table');
  table.insertRow().append(...heads.map((head) => tagged('th', head)));
  for (const { name, figures } of rows)
    table.insertRow().append(...[name, ...figures.map(short)].map((text) => tagged('td', text)));
  const scroller = document.createElement('div');
  scroller.append(table);
  return scroller;
}

document.title = `${data.title}: Hedgerow report`;
element('title').textContent = data.title;
element('costs-note').textContent = data.scenarioCosts?.note ?? 'The run found no decision.';
element('hosts').style.height = `${80 + 28 * data.hosts.length}px`;
list('facts', data.facts);
const overTime = [chart('bounds', boundsChart(data)), chart('gap', gapChart(data))];
const decision = chart('decision');
if (data.hasScenarios) chart('costs', costChart(data));
chart('hosts', hostChart(data));

/** Shows a section whose chart follows a choice among named things. */
function chooser<Item extends { name: string; note: string }>(
  id: string,
  items: readonly Item[] = [],
  draw: (item: Item) => EChartsOption,
): void {
  if (items.length === 0) return;
  const select = element(id) as HTMLSelectElement;
  (select.closest('section') as HTMLElement).hidden = false;
  select.append(...items.map(({ name }) => new Option(name)));
  const drawn = chart(`${id}-chart`);
  const show = (): void => {
    element(`${id}-note`).textContent = items[select.selectedIndex].note;
    drawn.setOption(draw(items[select.selectedIndex]), true);
  };
  select.addEventListener('change', show);
  show();
}

if (data.prices) {
  (element('prices').closest('section') as HTMLElement).hidden = false;
  element('prices-note').textContent = data.prices.note;
  element('prices').append(...data.prices.tables.map(priceTable));
}
chooser('stage', data.stages, stageChart);
chooser('state', data.fans?.states, fanChart);
chooser('value', data.values, valueChart);
if (data.fans) {
  element('bounds-title').textContent = 'Bound and simulated policy';
  (element('stage-costs').closest('section') as HTMLElement).hidden = false;
  element('stage-costs-note').textContent = data.fans.costs.note;
  chart('stage-costs', fanChart(data.fans.costs));
}
// A chart that was drawn while its neighbour was hidden may have less room now.
dispatchEvent(new Event('resize'));

const slider = element('slider') as HTMLInputElement;
function showStep(): void {
  const step = data.steps.at(slider.valueAsNumber);
  if (!step) return;
  const figure = (value: number | null): string => (value === null ? 'unknown' : short(value));
  const exact: ReportData['facts'] = [
    ['Objective', figure(step.objective)],
    ['Gap', step.gap?.toExponential(1) ?? 'unknown'],
    ['Found by', step.foundBy || 'nothing yet'],
  ];
  list('step', [
    ['Iteration', String(step.iteration)],
    ['State', step.state],
    ['Event', String(step.event)],
    ['Seconds', step.seconds.toFixed(2)],
    ['Subproblems', String(step.solves)],
    ...(data.fans ? [['Simulated mean', figure(step.mean ?? null)] as const] : []),
    ['Bound', figure(step.bound)],
    ...(data.fans && step.objective === null ? [] : exact),
  ]);
  const { option, note } =
    step.decision < 0 && data.tentative
      ? decisionChart(data.columns, data.tentative, "The final policy's first stage")
      : decisionChart(data.columns, data.decisions[step.decision] ?? []);
  decision.setOption(option, true);
  element('decision-note').textContent = note;
  for (const drawn of overTime) drawn.setOption(cursorAt(step.seconds));
}
slider.max = slider.value = String(Math.max(0, data.steps.length - 1));
slider.addEventListener('input', showStep);
showStep();
