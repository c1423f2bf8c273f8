import { readdirSync, readFileSync } from 'node:fs';

/** The licences of the packages in some of esbuild's bundles, which ask that their text goes with every copy. */
export function licenceTexts(metafiles) {
  const read = (path) => readFileSync(path, 'utf8');
  const inputs = metafiles.flatMap(({ outputs }) =>
    Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs)),
  );
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const texts = [...folders].map((folder) => {
    const { name, version, license } = JSON.parse(read(`${folder}/package.json`));
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${name} ${version}\n\n${file ? read(`${folder}/${file}`) : license}\n`;
  });
  return texts.sort();
}
