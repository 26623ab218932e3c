import type { EChartsOption } from 'echarts';
import type { FanChart, ValueChart } from '../data.js';
import { band, BASE, BLUE, GREEN, numberAxis, short } from './charts.js';

/** From early stages to late ones. */
const STAGE_COLORS = ['#3b2f80', '#3a6ea5', '#2a9d8f', '#6aa84f', '#d98e04', '#b3261e'];

export function fanChart({ stages, quantiles }: FanChart): EChartsOption {
  const between = (low: number, high: number): [number, number, number][] =>
    quantiles.flatMap((own, t) => (own.length > 0 ? [[t, own[low], own[high]] as [number, number, number]] : []));
  const describe = (t: number): string =>
    [stages[t], ...quantiles[t].map((value, k) => `${[5, 25, 50, 75, 95][k]}%: ${short(value)}`).reverse()].join('\n');
  return {
    ...BASE,
    tooltip: { ...BASE.tooltip, formatter: (hits) => describe([hits].flat()[0].dataIndex) },
    legend: { top: 0 },
    xAxis: { type: 'category', data: [...stages], boundaryGap: false, axisLine: { onZero: false } },
    yAxis: numberAxis(),
    series: [
      band('5% to 95%', `${BLUE}38`, between(0, 4)),
      band('25% to 75%', `${BLUE}70`, between(1, 3)),
      {
        name: 'median',
        type: 'line',
        color: GREEN,
        showSymbol: stages.length < 40,
        data: quantiles.map((own) => own[2] ?? null),
      },
    ],
  };
}

/** The value on the left, and its slope on the right. */
export function valueChart({ curves }: ValueChart): EChartsOption {
  const panels = ['value', 'slope'];
  return {
    ...BASE,
    grid: [
      { ...BASE.grid, top: 56, right: '53%' },
      { ...BASE.grid, top: 56, left: '53%' },
    ],
    legend: { top: 0, type: 'plain' },
    xAxis: panels.map((_, gridIndex) => ({
      ...numberAxis(),
      gridIndex,
      name: 'state',
      nameLocation: 'middle',
      nameGap: 24,
      axisLine: { onZero: false },
    })),
    yAxis: panels.map((name, gridIndex) => ({ ...numberAxis(), name, gridIndex, axisLine: { onZero: false } })),
    series: panels.flatMap((_, panel) =>
      curves.map(({ stage, points }, k) => ({
        name: `after ${stage}`,
        type: 'line',
        color: STAGE_COLORS[k],
        showSymbol: points.length === 1,
        xAxisIndex: panel,
        yAxisIndex: panel,
        data: points.map((point) => [point[0], point[panel + 1]].map((value) => Number(short(value)))),
      })),
    ),
  };
}
