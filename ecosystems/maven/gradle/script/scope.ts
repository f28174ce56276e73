import { UNKNOWN } from "../../../../kit.ts";
import { firstDefined, mergeAssignment, ScriptObject, type Site, type Value } from "./values.ts";

/** One run of a function, closure or script. */
interface Frame {
  /** How many unknown conditions enclose its top-level statements. */
  uncertainty: number;
  /** The `return`, `break` or `continue` that is in progress. */
  jump?: string;
  returned?: Value;
}

interface Binding {
  value: Value | (() => Value);
  /** How many unknown conditions enclosed its declaration. */
  readonly uncertainty: number;
}

/** Local variables, and the objects that unqualified names may belong to. As a value, it is a class or an object. */
export class Scope extends ScriptObject {
  readonly #bindings = new Map<string, Binding>();

  constructor(
    readonly file = "",
    /** Innermost first. */
    readonly receivers: readonly ScriptObject[] = [],
    readonly frame: Frame = { uncertainty: 0 },
    readonly parent?: Scope,
  ) {
    super();
  }

  child(frame = this.frame, receivers = this.receivers): Scope {
    return new Scope(this.file, receivers, frame, this);
  }

  /** Declares a variable. A function as the value is evaluated at first use, and is unknown while that lasts. */
  declare(name: string, value: Binding["value"], uncertainty = 0): void {
    this.#bindings.set(name, { value, uncertainty });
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

  /** Assigns to a variable, else to the first receiver that accepts the name. */
  assign(name: string, value: Value, site: Site, uncertainty: number): void {
    const owner = this.#owner(name);
    const binding = owner && owner.#bindings.get(name);
    if (binding) binding.value = mergeAssignment(owner?.get(name), value, uncertainty <= binding.uncertainty);
    else for (const receiver of this.receivers) if (receiver.set?.(name, value, site)) return;
  }

  /** The first result of `query` that is not `undefined`, from the innermost receiver outwards. */
  queryReceivers(query: (receiver: ScriptObject) => Value | undefined): Value | undefined {
    return firstDefined(...this.receivers.map((receiver) => () => query(receiver)));
  }

  #owner(name: string): Scope | undefined {
    return this.#bindings.has(name) ? this : this.parent && this.parent.#owner(name);
  }
}
