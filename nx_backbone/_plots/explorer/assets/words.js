// Numbers and sentences, in the data's own words for agents and artifacts.

const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 }).format;
const counted = (number, noun, plural = words[`${noun}s`] ?? `${noun}s`) =>
  `${whole(number)} ${number === 1 ? (words[noun] ?? noun) : plural}`;
const oneOf = (noun) => `${/^(?!uni|us[ae]|eu)[aeiou]/i.test(noun) ? "an" : "a"} ${noun}`;

const CORRECTIONS = {
  none: "None",
  discrete_bh: "Few false lines (discrete BH)",
  bh: "Few false lines (BH)",
  by: "Few false lines (BY)",
  hommel: "No false line (Hommel)",
  hochberg: "No false line (Hochberg)",
  holm: "No false line (Holm)",
  bonferroni: "No false line (Bonferroni)",
};
const MODELS = {
  fixed_fill: ["Fixed fill", `Fixed fill keeps only the total number of memberships, so it mistakes busy ${words.agents} and popular ${words.artifacts} for ties.`],
  fixed_column: ["Fixed column", `Fixed column keeps each ${words.artifact}'s number of ${words.agents}, but mistakes busy ${words.agents} for allies.`],
  hypergeometric: ["Hypergeometric", `The hypergeometric model keeps each ${words.agent}'s number of ${words.artifacts}, but mistakes sharing popular ${words.artifacts} for a tie.`],
  sdsm: ["SDSM", `SDSM (stochastic degree sequence model) keeps how busy each ${words.agent} is and how popular each ${words.artifact} is, but only on average, so it misses real ties.`],
  fdsm: ["FDSM", `FDSM (fixed degree sequence model) keeps each ${words.agent}'s number of ${words.artifacts}, and each ${words.artifact}'s number of ${words.agents}.`],
  direct: ["Direct ties", `A regression keeps only the ties that the other ${words.agents} do not explain, so a friend's friend gets no line. Nor do the members of a group that acts as one.`],
};
const STRATA = { strata: `kind of ${words.artifact}`, agent_strata: `group of ${words.agents}` };
const CONDITIONS = {
  strata: (by) => `It does so within each ${by}, so a shared taste for one makes no tie.`,
  agent_strata: (by) => `It does so within each ${by}, so merely being in the same one makes no tie.`,
  required: () => "Required memberships stay.",
  prohibited: () => "Prohibited memberships never occur.",
  tenure: () => `No ${words.agent} joins before its first period or after its last.`,
};
for (const model of data.models) {
  const [title, about] = MODELS[model === direct ? "direct" : model.kind] ?? [model.kind, model.about];
  const held = Object.entries(model.held).map(([name, by]) => [name, by ?? STRATA[name]]);
  const within = held.filter(([name]) => name in STRATA).map(([, by]) => by).join(" and ");
  const sampled = model.trials ? [`Its p-values come from ${whole(model.trials)} random networks.`] : [];
  model.title = title + (within ? ` within ${within}` : held.length ? " with fixed cells" : "");
  model.about = [about, ...held.map(([name, by]) => CONDITIONS[name](by)), ...sampled].join(" ");
}

function rough(number, digits = 2) {
  if (number >= 10 || number === 0) return whole(number);
  return number < 1e-3 ? number.toExponential(digits - 1) : String(Number(number.toPrecision(digits)));
}

const spellMean = (mean) => (mean < 1 ? rough(mean) : mean.toFixed(1));

// With as many digits as it takes to see on which side of alpha it lies.
function spellP(p, alpha) {
  if (p < 1e-300) return "< 1e-300";
  let digits = 2;
  while (digits < 17 && Math.sign(rough(p, digits) - alpha) !== Math.sign(p - alpha)) digits += 1;
  return rough(p, digits);
}

function whatIsDrawn(view) {
  const such = (side, label) => (words[side] === side && /\D/.test(label ?? "") ? ` (such as ${label})` : "");
  const dot = `Each dot is ${oneOf(words.agent)}${such("agent", agents.name[0])}`;
  const example = such("artifact", artifacts?.name[0]);
  if (!view.model) return `${dot}; a line joins two who share at least ${counted(view.least, "artifact")}${example}.`;
  const least = data.start.min_affinity;
  const than = `${words.artifacts}${example} than chance gives${least ? `, by an affinity of over ${rough(least)}` : ""}`;
  if (direct && view.model === direct) return `${dot}; a line joins two who share more ${words.artifacts} than all the others explain.${view.signed ? " A violet line joins two who share fewer." : ""}`;
  if (data.start.alternative === "less") return `${dot}; a violet line joins opponents, two who share fewer ${than}.`;
  const opponents = view.signed ? " A violet line joins opponents, who share fewer." : "";
  return `${dot}; a line joins allies, two who share more ${than}.${opponents}`;
}

const PROJECTION_WORDS =
  `The projection only counts shared ${words.artifacts}. Busy ${words.agents} share many by luck, ` +
  "so even a threshold misleads. A null model says how many chance would give.";
const TRUST_WORDS = trusted.kind !== "fdsm" ? "" :
  `The model to trust is ${trusted.title}: only FDSM allows exactly for both busy ${words.agents} and popular ${words.artifacts}.`;

const alphaWords = (alpha) =>
  `Alpha is the risk that you accept: by the model's chance alone, a pair gets a line up to 1 time in ${rough(1 / alpha)}.`;

function correctionWords({ correction, stop }) {
  const share = `${Number((100 * data.alphas[stop]).toPrecision(3))}%`;
  if (correction === "none") return "So many pairs are tested that some pass by luck. A correction is stricter, to allow for that.";
  if (/^(discrete_bh|bh|by)$/.test(correction)) return `Stricter, so that on average about ${share} of the lines, or fewer, are luck (the false discovery rate).`;
  return `Much stricter, so that the risk of even one lucky line is at most ${share}.`;
}

const keptAndChance = (view) =>
  counted(keptBy(view), "pair") + (chanceOf(view) === null ? "" : `, where chance alone would give ${rough(chanceOf(view))}`);

function verdict(view, pair) {
  if (!view.model) return "Choose a null model to see what chance would give.";
  const sign = signOf({ ...view, signed: true }, pair);
  if (sign > 0) return "They share more than chance explains: allies.";
  if (sign < 0) return `They share fewer than chance explains: opponents${view.signed ? "" : ", now hidden"}.`;
  const alpha = data.alphas[view.stop];
  if (!passesUncorrected(view, pair)) return "This pair does not pass the test: no line.";
  return `Their p-value is below alpha ${alpha}, but not small enough after the correction: no line.`;
}

function callOf(view) {
  if (!view.model) {
    return view.least > 1 ? `nxb.threshold(B${data.sidesCall}, upper=${view.least - 1})` : `nxb.project(B${data.sidesCall})`;
  }
  const correction = view.correction === "none" ? "None" : `"${cutOf(view).correction}"`;
  const test = `, alpha=${data.alphas[view.stop]}, correction=${correction}${view.signed ? "" : ", signed=False"}`;
  return `nxb.backbone(B${data.sidesCall}${view.model.call}${test}${data.testCall})`;
}
