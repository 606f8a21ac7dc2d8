import { parseInstant } from '../../../common/instant.js';
import type { DateOrder } from './settings.js';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)/;
const YEAR_LAST = /^(\d\d?)([-/.]|\. )(\d\d?)\2(\d{4})/;
const DAY_THEN_MONTH = /^(?:([a-z]{3,9}),? )?(\d\d?)(?:st|nd|rd|th|\.)?[ -]([a-z]{3,9})\.?,?[ -](\d{4})/i;
const MONTH_THEN_DAY = /^(?:([a-z]{3,9}),? )?([a-z]{3,9})\.? (\d\d?)(?:st|nd|rd|th)?,? (\d{4})/i;
const WEEKDAY = /^(?:(?:mon|fri|sun)(?:day)?|tue(?:sday)?|wed(?:nesday)?|thu(?:rsday)?|sat(?:urday)?)$/i;
const TIME =
  /^(?:T|,? +)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d{1,9})?)?)(?:\s?([ap])m)?(?: ?(?:(Z|UTC|GMT)|([+-]\d\d(?::?\d\d)?)))?$/i;

type DayParts = readonly [matched: string, year?: string, month?: string, day?: string];

/** A date, with or without a time, as ISO 8601. What already is ISO stays as spelled. */
export function readDate(text: string, order: DateOrder): string | undefined {
  if (parseInstant(text)) return text;
  const parts = dayParts(text, order);
  if (!parts) return undefined;
  const [matched, year, month = '', day = ''] = parts;
  const time = matched.length === text.length ? '' : readTime(text.slice(matched.length));
  if (time === undefined) return undefined;
  const iso = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${time}`;
  return parseInstant(iso) && iso;
}

/** Whether it is spelled as a date, even one that the calendar lacks or whose year has two digits. */
export function looksLikeDate(text: string): boolean {
  return /^(?:\d\d?\/\d\d?\/\d\d|\d\d\.\d\d\.\d\d|\d\d?-[a-z]{3}-\d\d)(?: |$)/i.test(text) || hasDay(text);
}

function hasDay(text: string): boolean {
  const matched = dayParts(text, 'DMY')?.[0];
  return matched !== undefined && /^(?:$|(?:T|,? +)\d\d?:)/.test(text.slice(matched.length));
}

function dayParts(text: string, order: DateOrder): DayParts | undefined {
  if (!/\d{4}/.test(text)) return undefined;
  let match = YEAR_FIRST.exec(text);
  if (match) return [match[0], match[1], match[3], match[4]];
  match = YEAR_LAST.exec(text);
  if (match) {
    const [matched, first, , second, year] = match;
    return order === 'DMY' ? [matched, year, second, first] : [matched, year, first, second];
  }
  match = DAY_THEN_MONTH.exec(text);
  if (match) return withNamedMonth(match, match[3], match[2]);
  match = MONTH_THEN_DAY.exec(text);
  return match ? withNamedMonth(match, match[2], match[3]) : undefined;
}

function withNamedMonth(match: RegExpExecArray, name = '', day = ''): DayParts | undefined {
  const [matched, weekday, , , year] = match;
  const month = MONTHS.findIndex((full) => full.startsWith(name.toLowerCase())) + 1;
  return month > 0 && (!weekday || WEEKDAY.test(weekday)) ? [matched, year, String(month), day] : undefined;
}

function readTime(text: string): string | undefined {
  const [, hours, rest, half, utc, offset = ''] = TIME.exec(text) ?? [];
  let hour = Number(hours);
  if (hours === undefined || (half && hour > 12)) return undefined;
  if (half) hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  return `T${String(hour).padStart(2, '0')}${rest}${utc ? 'Z' : offset}`;
}
