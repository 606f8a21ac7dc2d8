/**
 * These names of settings are not ordinary words, so they are replaced wherever they stand. The plain ones
 * below are replaced only after words such as "Set".
 */
const DISTINCT_NAMES =
  'decimalSeparator|dateOrder|columnTypes|quoteChar|escapeChar|headerLine|mergeBy|mergeStrategy|extendedJson|keepMixedLists|useRelations|convertNumericValuesToNumbers';
const PLAIN_NAMES = String.raw`(?<=\b(?:[Ss]et|headerLine or|it in|them in|under) )(?:delimiter|missing|sheet|maps|types|shared)|encoding(?= setting)`;
/** A setting where a message advises it. Quoted text is the user's, and is matched only to be passed over. */
const ADVISED_SETTING = new RegExp(
  String.raw`"(?:[^"\\]|\\.)*"|^(?:(?:parseConfig|options)\.(\w+)|(encoding)(?=:))|\b(${DISTINCT_NAMES}|${PLAIN_NAMES})\b`,
  'g',
);

export function flagOf(setting: string): string {
  if (setting === 'header') return '--no-header';
  return `--${setting.replace('columnTypes', 'columnType').replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Rewords a message from the API so that it calls the file by its name, and settings by their flags. */
export function inCommandTerms(message: string, name: string): string {
  return message
    .replace(ADVISED_SETTING, (text, option?: string, field?: string, within?: string) => {
      const setting = option ?? field ?? within;
      return setting ? flagOf(setting) : text;
    })
    .replace('Set header to false', 'Give --no-header')
    .replace(/^file(?=[,:])/, () => name);
}
