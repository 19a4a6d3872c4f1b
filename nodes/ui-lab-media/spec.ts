import { placement, styling } from "../../src/runtime/dashboard/fields";
import { flag, text } from "../../src/runtime/settings/fields";
import { describeNode } from "../../src/runtime/settings/spec";

export default describeNode({
  type: "ui-lab-media",
  title: "media",
  group: "dashboard",
  outputs: [],
  property: { hint: "What is shown." },
  settings: {
    ...placement,
    filename: text({
      label: "File name",
      icon: "file-o",
      placeholder: "msg.filename",
      hint: "The name of the download.",
    }),
    autoplay: flag({
      label: "Play at once",
      icon: "play",
      default: false,
      fixed: true,
      hint: "Browsers allow this once the user has clicked on the page.",
    }),
    ...styling,
  },
  label: ({ label }) => (label ? `media: ${label}` : "media"),
});
