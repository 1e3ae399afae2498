// Runs every browser test in one browser. tests/cli/html.rs makes the runs, and calls this.

import "./browsing.test.js";
import "./localization.test.js";
import "./space.test.js";
import "./usability.test.js";
