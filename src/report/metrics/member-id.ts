// The IDs by which .NET documentation names a member, such as "M:Lab.Box`1.Put(`0,System.Int32)", made readable.

const KINDS: Partial<Record<string, string>> = {
  N: "namespace",
  T: "type",
  M: "method",
  P: "property",
  F: "field",
  E: "event",
};

export interface MemberId {
  kind: string;
  /** With its namespace and type, as the ID has it. */
  name: string;
  parameterTypes: string[];
  /** Of a conversion operator, whose overloads may differ in nothing else. */
  returnType?: string;
}

/** Splits at commas, but not at those inside the braces of a generic type or the brackets of an array. */
function splitTypes(signature: string): string[] {
  const types = signature ? [""] : [];
  let depth = 0;
  for (const character of signature) {
    depth += Number("{[(".includes(character)) - Number("}])".includes(character));
    if (character === "," && depth === 0) types.push("");
    else types[types.length - 1] += character;
  }
  return types;
}

function splitId(id: string): MemberId {
  const [, letter = "", name, signature = "", returnType] = /^(?:(.):)?([^(]*)(?:\((.*)\))?(?:~(.*))?/.exec(id) ?? [];
  return { kind: KINDS[letter] ?? "unknown", name, parameterTypes: splitTypes(signature), returnType };
}

function standIns(letter: string, count: number): string[] {
  return Array.from({ length: count }, (_, at) => (count === 1 ? letter : `${letter}${at + 1}`));
}

/** An ID gives only the number of type parameters. Their names come from the <typeparam> tags, where all have one. */
export class MemberNames {
  private readonly typeParameters = new Map<string, string[]>();

  /** @param members each one's ID, and the names in its <typeparam> tags. */
  constructor(members: [id: string, typeParameters: string[]][]) {
    for (const [id, names] of members) this.typeParameters.set(id, names);
  }

  /** Box`1 becomes Box<T>, and List{`0} becomes List<T>. */
  read(id: string): MemberId {
    const member = splitId(id);
    const ofTypes: string[] = [];
    let ofMethod: string[] = [];
    // One backtick counts the parameters of a type, and two those of a method. A nested type adds to its outer one's.
    const name = member.name.replace(/(``?)(\d{1,2})/g, (_match, ticks: string, digits: string, at: number) => {
      const isMethod = ticks.length === 2;
      const owner = isMethod ? id : `T:${member.name.slice(0, at + 1 + digits.length)}`;
      const documented = this.typeParameters.get(owner);
      const letter = ofTypes.length === 0 ? "T" : isMethod ? "U" : "V";
      const names = documented?.length === Number(digits) ? documented : standIns(letter, Number(digits));
      if (isMethod) ofMethod = names;
      else ofTypes.push(...names);
      return `<${names.join(", ")}>`;
    });
    const readable = (type: string): string =>
      type
        .replace(/\[0:(,0:)*\]/g, (bounds) => bounds.replaceAll("0:", ""))
        .replace(/,(?![,\]])/g, ", ")
        .replace(
          /(?<![\w])(``?)(\d+)/g,
          (match, ticks: string, at: string) => (ticks === "`" ? ofTypes : ofMethod).at(Number(at)) ?? match,
        )
        .replace(/[{}@]/g, (sign) => (sign === "{" ? "<" : sign === "}" ? ">" : "&"));
    return {
      kind: member.kind,
      // An explicit implementation has its interface in its name, with # for each point and @ for each comma.
      name: name.replace(/\{.*\}/, (types) => readable(types.replaceAll("@", ","))).replace(/(?<!\.)#/g, "."),
      parameterTypes: member.parameterTypes.map(readable),
      returnType: member.returnType && readable(member.returnType),
    };
  }
}

function withSignature({ name, parameterTypes, returnType }: MemberId, shorten: (types: string) => string): string {
  return `${name}(${shorten(parameterTypes.join(", "))})${returnType ? `: ${shorten(returnType)}` : ""}`;
}

/** Each member's name. Overloads get their parameters' types too: without namespaces, where that tells them apart. */
export function distinctLabels(members: MemberId[]): string[] {
  let labels = members.map(({ name }) => name);
  for (const shorten of [(types: string) => types.replace(/(?<![\p{L}\p{N}_>])([\p{L}\p{N}_]+\.)+/gu, ""), String]) {
    const counts = new Map<string, number>();
    for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
    const isOverload = (at: number): boolean =>
      counts.get(labels[at]) !== 1 && /method|property/.test(members[at].kind);
    labels = labels.map((label, at) => (isOverload(at) ? withSignature(members[at], shorten) : label));
  }
  return labels;
}
