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

/** A write may get a firmware's name as its payload, which implies the part. */
const needsPart = ({ operation }: Typed): boolean => operation === "erase" || operation === "write-eeprom";

export default describeNode({
  type: "lab-avr-flash",
  title: "Arduino, AVR flash",
  group: "device",
  outputs: ["result"],
  settings: {
    port: config("lab-serial-port", { label: "Port", icon: "usb", required: true }),
    operation: choice({
      label: "Operation",
      icon: "wrench",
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
      icon: "file-code-o",
      options: Object.fromEntries(Object.entries(FIRMWARES).map(([name, { title }]) => [name, title])),
      placeholder: "The HEX file in msg.payload",
      when: ({ operation }) => operation === "write",
    }),
    part: choice({
      label: "Part",
      icon: "microchip",
      options: partOptions(),
      placeholder: "The firmware's, or any for reading",
      required: needsPart,
      hint: "Any other chip is refused. An Uno or Nano has an ATmega328P.",
    }),
    programmer: choice({
      label: "Programmer",
      icon: "plug",
      options: { updi: "Serial UPDI", arduino: "Arduino bootloader" },
      placeholder: "The part's own, or else UPDI",
    }),
    board: choice({
      label: "Board",
      icon: "th-large",
      options: { uno: "Uno", nano: "Nano", "nano-old": "Nano with the old bootloader" },
      placeholder: "Any Uno or Nano",
      hint: "Uno allows 1,536 bytes more, which would overwrite the boot section of a Nano.",
      fixed: true,
      advanced: true,
      when: (settings) => mayUse("arduino", settings),
    }),
    baudRate: number({
      label: "Speed",
      icon: "tachometer",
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
      icon: "unlock",
      default: false,
      fixed: true,
      advanced: true,
      hint: "Its program and EEPROM are lost, before its signature can be checked.",
      when: erasesOverUpdi,
    }),
    overwriteBootloader: flag({
      label: "Overwrite a bootloader",
      icon: "exclamation-triangle",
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
