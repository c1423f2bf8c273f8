import { invert, wordsOf } from './words.ts';

const UNIT_OF = invert({
  ns: `ns nsec nanosecond nanoseconds nanosekunde nanosekunden nanosegundo nanosegundos nanoseconde nanosecondes
    nanosecondo nanosecondi нс наносекунда наносекунды наносекунд 纳秒 奈秒 ナノ秒 나노초`,
  µs: `us μs usec microsecond microseconds mikrosekunde mikrosekunden microsegundo microsegundos microssegundo
    microssegundos microseconde microsecondes microsecondo microsecondi мкс микросекунда микросекунды микросекунд
    微秒 マイクロ秒 마이크로초`,
  ms: `ms msec msecs mseg millis millisec millisecond milliseconds millisekunde millisekunden milisegundo milisegundos
    milissegundo milissegundos milliseconde millisecondes millisecondo millisecondi мс мсек миллисекунда миллисекунды
    миллисекунд 毫秒 ミリ秒 밀리초`,
  s: `s sec secs second seconds sek sekunde sekunden seg segs segundo segundos seconde secondes secondo secondi
    с сек секунда секунды секунд 秒 秒钟 秒鐘 秒間 초`,
  min: 'min mins minute minutes minuten minuto minutos minuti мин минута минуты минут 分 分钟 分鐘 分間 분',
  h: 'h hr hrs hour hours std stunde stunden horas heures ore ч час часа часов 小时 小時',
  ticks: 'tick ticks tic tics тик тика тиков ティック 틱',
  units: `unit units tu time-unit time-units unit-of-time units-of-time ze einheit einheiten zeiteinheit zeiteinheiten
    ut unidad unidades unidad-de-tiempo unidades-de-tiempo unidade unidade-de-tempo unidades-de-tempo unité unités
    unité-de-temps unités-de-temps unità unità-di-tempo ед единица единицы единиц ед-времени единица-времени
    единицы-времени единиц-времени 单位 單位 时间单位 個時間單位 時間單位 个时间单位 单位时间 単位 単位時間 단위 단위시간 시간단위`,
  cycles: `cycle cycles takt takte zyklus zyklen ciclo ciclos cicli такт такта тактов цикл цикла циклов
    サイクル 사이클`,
});

/** In a cell these are hours, and in a heading they only say "time". */
const HOURS_IN_A_CELL = ['hora', 'heure', 'ora', '時間', '시간'];
const LONGEST_UNIT = 40;
export const MOST_WORDS_IN_A_UNIT = 3;

/** `msec`, `Millisekunden` and `毫秒` are all `ms`. */
export function unitNamed(text: string): string | undefined {
  const known = UNIT_OF.get(text);
  if (known || text.length > LONGEST_UNIT || !/^\p{L}[\p{L}\p{M}. ]*$/u.test(text)) return known;
  return UNIT_OF.get(wordsOf(text).join(''));
}

export function unitAfterNumber(text: string): string | undefined {
  return HOURS_IN_A_CELL.includes(text) ? 'h' : unitNamed(text);
}
