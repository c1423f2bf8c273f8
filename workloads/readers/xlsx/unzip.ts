import { Unzip, UnzipInflate } from 'fflate';
import { InputError } from '../../../runtime/errors.ts';
import { MAX_FILE_BYTES, MAX_ZIPPED_FILES, pastLimit, pastSizeLimit } from '../../limits.ts';
import type { Source } from '../source.ts';

/** Pictures, charts and the like are in other folders, and stay zipped. */
const NEEDED = /^xl\/(?:_rels\/|worksheets\/)?[^/]+\.(?:xml|rels)$/;
/** A byte inflates to 1,032 at most, so one step overshoots the limit by no more than 17 MB. */
const STEP_BYTES = 16_384;
/** Real data is never much larger zipped than unzipped. Data that is takes time and gives nothing to count. */
const SLACK_BYTES = 2 ** 20;

/** The files of a workbook, by name. It counts what really comes out, since the sizes that an archive states may lie. */
export function unzipXml(bytes: Uint8Array, source: Source): Map<string, string> {
  const files = new Map<string, string>();
  let [entries, open, zipped, unzipped] = [0, 0, 0, 0];
  const archive = new Unzip((file) => {
    if (++entries > MAX_ZIPPED_FILES)
      throw source.refusal(undefined, `this holds ${pastLimit(MAX_ZIPPED_FILES, 'files')}`);
    if (!NEEDED.test(file.name)) return;
    const chunks: Uint8Array[] = [];
    open++;
    file.ondata = (error, chunk, isLast) => {
      if (error) throw error;
      unzipped += chunk.length;
      if (unzipped > MAX_FILE_BYTES) throw source.refusal(undefined, `unzipped, this ${pastSizeLimit(MAX_FILE_BYTES)}`);
      chunks.push(chunk);
      if (!isLast) return;
      open--;
      files.set(file.name, Buffer.concat(chunks.splice(0)).toString());
    };
    file.start();
  });
  archive.register(UnzipInflate);
  try {
    for (let at = 0; at < bytes.length; at += STEP_BYTES) {
      archive.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
      if (open > 0) zipped += STEP_BYTES;
      if (zipped > unzipped + SLACK_BYTES) break;
    }
  } catch (error) {
    throw error instanceof InputError ? error : damaged(source);
  }
  if (open > 0) throw damaged(source);
  return files;
}

export function damaged(source: Source): InputError {
  return source.refusal(undefined, 'this workbook is damaged or locked: save it again, or save the table as CSV');
}
