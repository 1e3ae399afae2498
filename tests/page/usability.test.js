// Links, the keyboard, themes, narrow screens, and runs with nothing in them.

import assert from "node:assert/strict";
import { assertShows, click, pageTest, run, settle, shown, texts, visit } from "./session.js";

for (const stored of ["run", "faulty", "first-kill", "empty"]) {
  const phone = { run: stored, viewport: { width: 360, height: 700 } };
  pageTest(`every view of ${stored} fits a phone, and Back returns`, phone, async (page) => {
    const names = await page.locator("nav a").allTextContents();
    for (const name of names) {
      await click(page.locator("nav a", { hasText: name }));
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, name);
    }
    for (const name of names.toReversed()) {
      assert.equal(await page.locator("nav [aria-current]").textContent(), name);
      await page.goBack();
      await settle(page);
    }
  });
}

pageTest("a stale or mangled link still shows its view", {}, async (page) => {
  const nonsense =
    "mutant=zz&file=zz&line=-4&test=zz&node=zz&step=x&sort=toString&kind=constructor";
  for (const view of ["source", "mutants", "tests", "matrix", "lattice"]) {
    await visit(page, `${view}?${nonsense}`);
    assert.equal(await shown(page, ".toolbar").count(), 1);
  }
  await visit(page, "%zz?%");
  assert.equal(await shown(page, ".score").count(), 1);
});

pageTest("the keyboard reaches every miss", { hash: "#source?file=src/lib.rs" }, async (page) => {
  /** @param {string} key */
  const press = async (key) => {
    await page.keyboard.press(key);
    await settle(page);
  };
  for (const mutant of run.mutants.filter(({ why }) => why)) {
    await press("n");
    await assertShows(page, ".command", mutant.id);
  }
  await press("Escape");
  assert.deepEqual(await texts(page, ".command"), []);

  await press("/");
  await press("Tab");
  await press("Enter");
  assert.match(page.url(), /status=survived/);
  assert.match((await page.locator(":focus").textContent()) ?? "", /survived/);

  await visit(page, "matrix?order=source&status=killed");
  await shown(page, ".matrix").focus();
  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await press(key);
  await assertShows(page, ".command", run.mutants.filter((it) => it.status === "killed")[1].id);
});

pageTest(
  "the theme follows the system, and can be switched",
  { colorScheme: "dark" },
  async (page) => {
    const redOfGround = () =>
      page.evaluate(() =>
        Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)?.[0]),
      );
    assert((await redOfGround()) < 50);
    await click(page.getByLabel("Switch between light and dark"));
    assert((await redOfGround()) > 200);
  },
);
