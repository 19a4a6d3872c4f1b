import { FIRMWARES } from "../../src/device/avr/firmwares";
import { avrPart, partOptions, programmerFor, type ProgrammerName } from "../../src/device/avr/parts";
import { choice, config, flag, number } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

type Typed = Readonly<Record<string, unknown>>;

/** Whether the settings so far leave this programmer possible. */
function mayUse(wanted: ProgrammerName, { programmer, part, firmware }: Typed): boolean {
  const name = part ?? (typeof firmware === "string" ? FIRMWARES[firmware].parts[0] : undefined);
  return wanted === (programmer ?? (typeof name === "string" ? programmerFor(avrPart(name)) : wanted));
}

const erases = ({ operation }: Typed): boolean => operation === "write" || operation === "erase";
const erasesOverUpdi = (settings: Typed): boolean => erases(settings) && mayUse("updi", settings);

export default describeNode({
  type: "lab-avr-flash",
  title: "Arduino, AVR flash",
  group: "device",
  outputs: ["result"],
  settings: {
    port: config("lab-serial-port", { label: "Port", required: true }),
    operation: choice({
      label: "Operation",
      options: {
        write: "Write and verify flash",
        identify: "Identify the chip",
        erase: "Erase flash",
        read: "Read flash",
        "write-eeprom": "Write and verify EEPROM",
        "read-eeprom": "Read EEPROM",
        "read-fuses": "Read fuses",
      },
      default: "write",
    }),
    firmware: choice({
      label: "Firmware",
      options: Object.fromEntries(Object.entries(FIRMWARES).map(([name, { title }]) => [name, title])),
      placeholder: "The HEX file in msg.payload",
      when: ({ operation }) => operation === "write",
    }),
    part: choice({
      label: "Part",
      options: partOptions(),
      placeholder: "The firmware's, or any for reading",
      hint: "Any other chip is refused. An Uno or Nano has an ATmega328P.",
    }),
    programmer: choice({
      label: "Programmer",
      options: { updi: "Serial UPDI", arduino: "Arduino bootloader" },
      placeholder: "The part's own, or else UPDI",
    }),
    board: choice({
      label: "Board",
      options: { uno: "Uno", nano: "Nano", "nano-old": "Nano with the old bootloader" },
      placeholder: "Any Uno or Nano",
      hint: "Uno allows 1,536 bytes more, which would overwrite the boot section of a Nano.",
      fixed: true,
      advanced: true,
      when: (settings) => mayUse("arduino", settings),
    }),
    baudRate: number({
      label: "Speed",
      unit: "baud",
      placeholder: "automatic",
      min: 1200,
      max: 2_000_000,
      integer: true,
      fixed: true,
      advanced: true,
      hint: "For programming only. The port's own baud rate is for its readers.",
    }),
    eraseLocked: flag({
      label: "Erase a locked chip",
      default: false,
      fixed: true,
      advanced: true,
      hint: "Its program and EEPROM are lost, before its signature can be checked.",
      when: erasesOverUpdi,
    }),
    overwriteBootloader: flag({
      label: "Overwrite a bootloader",
      default: false,
      fixed: true,
      advanced: true,
      hint: "Otherwise a boot section that holds code is kept.",
      when: erasesOverUpdi,
    }),
  },
  label: ({ operation, firmware, part }) =>
    operation === "write"
      ? `flash ${firmware ?? part ?? "AVR"}`
      : `${operation.replace("-eeprom", " EEPROM of").replace("-fuses", " fuses of")} ${part ?? "AVR"}`,
});
