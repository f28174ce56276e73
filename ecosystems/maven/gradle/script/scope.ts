import { settled, type Site, Thing, UNKNOWN, type Value } from "./values.ts";

/** One run of a function, closure or script. */
interface Frame {
  /** How many undecided conditions are open in its own statements. */
  doubt: number;
  /** The jump that is being carried out. */
  jump?: string;
  returned?: Value;
}

interface Binding {
  value: Value | (() => Value);
  /** How many undecided conditions were open when it was declared. */
  readonly doubt: number;
}

/** Local variables, and the objects that unqualified names may belong to. As a thing, it is a class or object. */
export class Scope extends Thing {
  readonly #bindings = new Map<string, Binding>();
  readonly #parent: Scope | undefined;

  constructor(
    readonly file: string,
    /** Innermost first. */
    readonly receivers: readonly Thing[],
    readonly frame: Frame,
    parent?: Scope,
  ) {
    super();
    this.#parent = parent;
  }

  child(frame = this.frame, receivers = this.receivers): Scope {
    return new Scope(this.file, receivers, frame, this);
  }

  /** Declares a variable. A function as the value is evaluated at first use. */
  declare(name: string, value: Binding["value"], doubt = 0): void {
    this.#bindings.set(name, { value, doubt });
  }

  override get(name: string): Value | undefined {
    const binding = this.#bindings.get(name);
    if (typeof binding?.value !== "function") return binding?.value;
    const evaluate = binding.value;
    binding.value = UNKNOWN;
    return binding.value = evaluate();
  }

  variable(name: string): Value | undefined {
    return this.#owner(name)?.get(name);
  }

  /** Assigns to a variable, else to the first receiver that takes it. */
  assign(name: string, value: Value, site: Site, doubt: number): void {
    const owner = this.#owner(name);
    const binding = owner && owner.#bindings.get(name);
    if (binding) binding.value = settled(owner?.get(name), value, doubt <= binding.doubt);
    else this.receivers.some((receiver) => receiver.set?.(name, value, site));
  }

  /** The first receiver's answer. */
  ask(question: (receiver: Thing) => Value | undefined): Value | undefined {
    for (const receiver of this.receivers) {
      const answer = question(receiver);
      if (answer !== undefined) return answer;
    }
    return undefined;
  }

  #owner(name: string): Scope | undefined {
    return this.#bindings.has(name) ? this : this.#parent && this.#parent.#owner(name);
  }
}
