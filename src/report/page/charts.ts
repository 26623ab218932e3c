import type { CustomSeriesRenderItem, EChartsOption } from 'echarts';
import type { ReportData, ReportStep, StageDecisions } from '../data.js';

const [GREEN, BLUE, AMBER, RED] = ['#2f6b4a', '#3a6ea5', '#d98e04', '#b3261e'];
const MOST_BARS = 30;

export const short = (value: number): string => String(Number(value.toPrecision(6)));

/** Tooltips are drawn, not HTML, so that no name can be markup. */
const BASE = {
  animation: false,
  grid: { left: 8, right: 24, top: 32, bottom: 28, outerBoundsContain: 'all', outerBoundsMode: 'same' },
  tooltip: { trigger: 'axis', renderMode: 'richText', confine: true },
} as const;

function timeAxis({ seconds }: ReportData): EChartsOption['xAxis'] {
  return {
    type: 'value',
    name: 'seconds',
    nameLocation: 'middle',
    nameGap: 24,
    min: 0,
    max: seconds,
    axisLine: { onZero: false },
    axisLabel: { showMaxLabel: false },
  };
}

function stepLine(
  name: string,
  color: string,
  steps: readonly ReportStep[],
  value: (step: ReportStep) => number | null,
): object {
  const data = steps.filter((step) => value(step) !== null).map((step) => [step.seconds, value(step)]);
  return { name, type: 'line', step: 'end', color, data, showSymbol: data.length < 40 };
}

export function cursorAt(seconds: number): EChartsOption {
  const markLine = {
    silent: true,
    symbol: 'none',
    label: { show: false },
    lineStyle: { color: '#55615a' },
    data: [{ xAxis: seconds }],
  };
  return { series: [{ markLine }] };
}

export function boundsChart(data: ReportData): EChartsOption {
  const { steps } = data;
  return {
    ...BASE,
    legend: { top: 0 },
    xAxis: timeAxis(data),
    yAxis: { type: 'value', scale: true },
    series: [
      stepLine('objective', GREEN, steps, (step) => step.objective),
      stepLine('bound', BLUE, steps, (step) => step.bound),
    ],
  };
}

export function gapChart(data: ReportData): EChartsOption {
  return {
    ...BASE,
    xAxis: timeAxis(data),
    yAxis: { type: 'log', axisLabel: { formatter: (value: number) => value.toExponential(0) } },
    series: [stepLine('gap', AMBER, data.steps, ({ gap }) => (gap === null ? null : Math.max(gap, 1e-9)))],
  };
}

function nameAxis(names: string[]): EChartsOption['xAxis'] {
  return {
    type: 'category',
    data: names,
    axisLabel: { interval: 0, rotate: names.length > 6 ? 60 : 0, width: 90, overflow: 'truncate' },
  };
}

export function stageChart({ columns }: StageDecisions): EChartsOption {
  const figures = (field: 'mean' | 'low' | 'high'): number[] => columns.map((column) => Number(short(column[field])));
  const end = (name: string, color: string, data: number[]): object => ({
    name,
    color,
    data,
    type: 'scatter',
    symbol: 'rect',
    symbolSize: [18, 3],
  });
  return {
    ...BASE,
    grid: { ...BASE.grid, bottom: 4 },
    legend: { top: 0 },
    xAxis: nameAxis(columns.map(({ name }) => name)),
    yAxis: { type: 'value' },
    series: [
      { name: 'mean', type: 'bar', color: GREEN, barMaxWidth: 48, data: figures('mean') },
      end('lowest', AMBER, figures('low')),
      end('highest', BLUE, figures('high')),
    ],
  };
}

/** The largest values, in the columns' order. */
export function decisionChart(
  columns: readonly string[],
  values: readonly number[],
): { option: EChartsOption; note: string } {
  const all = values.map((value, j) => ({ value, j }));
  const shown = all
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value))
    .slice(0, MOST_BARS)
    .sort((a, b) => a.j - b.j);
  const scope = shown.length < values.length ? `: its ${shown.length} largest of ${values.length} values` : '';
  return {
    note: values.length === 0 ? 'There is no decision at this step.' : `The best decision at this step${scope}.`,
    option: {
      ...BASE,
      grid: { ...BASE.grid, top: 12, bottom: 4 },
      xAxis: nameAxis(shown.map(({ j }) => columns[j])),
      yAxis: { type: 'value' },
      series: [{ type: 'bar', color: GREEN, barMaxWidth: 48, data: shown.map(({ value }) => Number(short(value))) }],
    },
  };
}

export function costChart({ scenarioCosts }: ReportData): EChartsOption {
  const bins = scenarioCosts?.bins ?? [];
  return {
    ...BASE,
    xAxis: {
      type: 'category',
      name: 'objective',
      nameLocation: 'middle',
      nameGap: 24,
      data: bins.map(([from, to]) => short((from + to) / 2)),
    },
    yAxis: { type: 'value', name: 'probability' },
    series: [
      {
        type: 'bar',
        color: BLUE,
        barCategoryGap: '8%',
        data: bins.map(([, , probability]) => Number(short(probability))),
      },
    ],
  };
}

const drawSpan: CustomSeriesRenderItem = (_, api) => {
  const [from, middle] = api.coord([api.value(0), api.value(2)]);
  const [to] = api.coord([api.value(1), api.value(2)]);
  return {
    type: 'rect',
    shape: { x: from, y: middle - 7, width: Math.max(to - from, 1), height: 14 },
    style: { fill: api.visual('color') as string },
  };
};

export function hostChart(data: ReportData): EChartsOption {
  const spans = (name: string, color: string, slow: boolean): object => ({
    name,
    type: 'custom',
    color,
    renderItem: drawSpan,
    encode: { x: [0, 1], y: 2 },
    data: data.hosts.flatMap(({ busy }, h) =>
      busy.filter((span) => span[2] === slow).map(([from, to]) => [from, to, h]),
    ),
  });
  const marks = (name: string, color: string, symbol: string): object => ({
    name,
    type: 'scatter',
    color,
    symbol,
    symbolSize: 12,
    data: data.hosts.flatMap(({ changes }, h) =>
      changes.filter(({ change }) => change === name).map(({ time, cause }) => ({ name: cause, value: [time, h] })),
    ),
  });
  return {
    ...BASE,
    tooltip: { ...BASE.tooltip, trigger: 'item' },
    legend: { top: 0 },
    xAxis: timeAxis(data),
    yAxis: {
      type: 'category',
      inverse: true,
      data: data.hosts.map(({ name }) => name),
      axisLabel: { width: 180, overflow: 'truncate' },
    },
    series: [
      spans('solving', GREEN, false),
      spans('straggling', AMBER, true),
      marks('joined', BLUE, 'triangle'),
      marks('left', '#55615a', 'rect'),
      marks('lost', RED, 'diamond'),
    ],
  };
}
