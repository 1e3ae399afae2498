export default {
  extends: "stylelint-config-recommended",
  // It compares rules of unrelated components that merely end in the same element.
  rules: { "no-descending-specificity": null },
};
