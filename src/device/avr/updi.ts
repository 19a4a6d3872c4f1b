// Brings a chip into programming mode over UPDI, and out again.
import { describe, LabError } from "../../base/errors";
import type { AvrFamily, AvrPart } from "./parts";
import { type ChipConnection, type Programmer, signatureOf } from "./programmer";
import { UpdiLink } from "./updi-link";
import { pollUntil, UpdiProgrammer } from "./updi-nvm";
import type { Wire } from "./wire";

const RESET_REQUEST = 0x08;
const RESET_SIGNATURE = 0x59;
const SYSTEM_STATUS = 0x0b;
const LOCKED = 0x01;
const PROGRAMMING = 0x08;
const PROGRAMMING_KEY = "NVMProg ";
const ERASE_KEY = "NVMErase";
const SIGNATURE_ADDRESS = 0x1100;
/** Every chip reads as locked until it has started, so only one that stays so is. */
const START_UP_MS = 300;
const UNLOCK_MS = 2000;

const FAMILY_NAMES: Record<AvrFamily, string> = {
  classic: "a classic AVR",
  tiny: "a tinyAVR",
  mega0: "a megaAVR",
  dx: "an AVR Dx",
};

/** The System Information Block reads like "tinyAVR P:0D:1-3", where P names the kind of memory controller. */
function familyOf(information: string): AvrFamily {
  const controller = information.slice(8, 11);
  if (controller === "P:2") return "dx";
  if (controller === "P:0") return information.startsWith("mega") ? "mega0" : "tiny";
  throw new LabError(
    "LAB_AVR_WRONG_CHIP",
    `The chip calls itself ${describe(information)}, which is no tinyAVR, megaAVR 0 or AVR DA, DB or DD. ` +
      "If it is one, shorten the wires or lower the speed.",
  );
}

class UpdiConnection implements ChipConnection {
  signature: string | undefined;

  constructor(
    private readonly link: UpdiLink,
    private readonly family: AvrFamily,
    private readonly overwriteBootloader: boolean,
  ) {
    link.addressBytes = family === "dx" ? 3 : 2;
  }

  async enter(): Promise<void> {
    const status = await this.restartWith(PROGRAMMING_KEY, (bits) => (bits & (LOCKED | PROGRAMMING)) === PROGRAMMING);
    if (status & LOCKED) return;
    if (!(status & PROGRAMMING)) {
      throw new LabError("LAB_AVR_NO_ANSWER", "The chip does not enter programming mode. Check its supply voltage.");
    }
    this.signature = signatureOf(await this.link.loadBlock(SIGNATURE_ADDRESS, 3, 1));
  }

  async unlock(part: AvrPart): Promise<void> {
    if (part.family !== this.family) {
      const found = `The locked chip is ${FAMILY_NAMES[this.family]}, so it is no ${part.name}`;
      throw new LabError("LAB_AVR_WRONG_CHIP", `${found}. Check which board is wired to this port, and the part.`);
    }
    await this.restartWith(ERASE_KEY, (bits) => !(bits & LOCKED), UNLOCK_MS);
    await this.enter();
  }

  programmer(part: AvrPart): Programmer {
    return new UpdiProgrammer(this.link, part, this.overwriteBootloader);
  }

  async leave(): Promise<void> {
    this.reset();
    await this.link.disable();
  }

  private reset(): void {
    this.link.setControl(RESET_REQUEST, RESET_SIGNATURE);
    this.link.setControl(RESET_REQUEST, 0);
  }

  /** A key takes effect at the next reset. Resolves with the last status. */
  private restartWith(key: string, isReady: (status: number) => boolean, limitMs = START_UP_MS): Promise<number> {
    this.link.sendKey(key);
    this.reset();
    return pollUntil(() => this.link.control(SYSTEM_STATUS), isReady, limitMs);
  }
}

export async function connectUpdi(wire: Wire, baudRate: number, overwriteBootloader: boolean): Promise<ChipConnection> {
  const link = new UpdiLink(wire);
  const connection = new UpdiConnection(link, familyOf(await link.greet(baudRate)), overwriteBootloader);
  await connection.enter();
  return connection;
}
