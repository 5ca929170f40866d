"""The page in a browser. It writes its inputs and pages to the current folder."""

import contextlib
import pathlib
import subprocess
import unittest
from typing import Iterator

from selenium.webdriver.common.keys import Keys

from browser import chromium
from sketch import to_bpmn

EXAMPLES = pathlib.Path(__file__).resolve().parents[4] / "docs" / "examples"
AID = EXAMPLES / "aid-distribution" / "model.bpmn"

# Clicks all there is to click, and returns the labels of what then told nothing.
CLICK_THROUGH = """
const all = (selector) => [...document.querySelectorAll(selector)];
const silent = [];
for (const target of all("#findings .finding, .participant, .diagram [role=button]")) {
  dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
  target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
  if (!document.querySelector("#details h3")?.textContent) silent.push(target.textContent);
  all("#details details").forEach(unfold);
  document.querySelector("#details button.link")?.click();
}
all("details").forEach(unfold);
all("nav a, .controls button, button.more").forEach((target) => target.click());
for (const slider of all("input[type=range]"))
  for (const value of [slider.min, slider.max]) {
    slider.value = value;
    slider.dispatchEvent(new Event("input"));
  }
return silent;
"""

SHARES = """
pool Owner
start s
task split 'split «AddSSSharing»' in=salary out=half1,half2
task first in=half1
task second in=half2
s -> split -> first -> second
pool Cloud
start get event=message out=half1
task more out=half2
get -> more
first ~> get
second ~> more
"""


def example_arguments() -> Iterator[list[str | pathlib.Path]]:
    """Each model or query of each example, with the schema, settings and data beside it."""
    for path in sorted([*EXAMPLES.glob("*/*.bpmn"), *EXAMPLES.glob("*/*.sql")]):
        if path.stem in ("schema", "goal"):
            continue
        settings = [("--policy", "policy.toml"), ("--constraints", "constraints.att"),
                    ("--constraints", path.stem + ".att"), ("--data", "data"),
                    ("--goal", "goal.sql")]
        yield [*path.parent.glob("schema.sql"), path,
               *(word for option, name in settings for found in path.parent.glob(name)
                 for word in (option, found))]


def written(name: str, text: str) -> str:
    pathlib.Path(name).write_text(to_bpmn(text) if name.endswith(".bpmn") else text)
    return name


class PageTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = cls.enterClassContext(chromium())

    @contextlib.contextmanager
    def page(self, *arguments: str | pathlib.Path, status: int = 0) -> Iterator[None]:
        done = subprocess.run(["pleakc", "report", *arguments, "-o", "page.html"],
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        self.browser.open("page.html")
        yield
        self.assertEqual(self.browser.faults(), [])

    def run_script(self, script: str) -> object:
        return self.browser.driver.execute_script(script)

    def assert_shows(self, selector: str, *texts: str) -> None:
        shown = " ".join(self.browser.text(selector).split())
        for text in texts:
            self.assertIn(text, shown)

    def test_each_example(self) -> None:
        for arguments in example_arguments():
            status = 1 if "invalid" in str(arguments[0]) else 0
            with self.subTest(arguments), self.page(*arguments, status=status):
                self.assertTrue(self.browser.all(".finding") and self.browser.all(".diagram .node"))
                self.assertEqual(self.run_script(CLICK_THROUGH), [])
                self.assertNotRegex(self.browser.text("main"), r"\b(undefined|NaN)\b|\[object")

    def test_faults_are_noticed(self) -> None:
        self.browser.open(written("faulty.html", "<img src='missing.png'><script>wrong()</script>"))
        self.assertEqual({fault.split(":")[0] for fault in self.browser.faults()},
                         {"console", "request"})

    def test_tasks_data_and_participants(self) -> None:
        with self.page(AID):
            self.assert_shows("#findings", "Nation learns about Ships by seeing")
            self.assert_shows(".diagram", "«MPC»")
            self.browser.choose("Compute reachable ports")
            self.assert_shows("#details", "Together with Aid provider", "SELECT")
            self.browser.choose("Reachable ports")
            self.assert_shows("#details", "Seen by Nation", "leaks port.port_id when")
            graph = self.browser.one("#details .graph img")
            self.assertGreater(graph.get_property("naturalWidth"), 0)
            self.browser.click(self.browser.all(".participant")[1])
            self.assert_shows("#details", "About Ships, from Feasible ports", "ship.draft")

    def test_keyboard(self) -> None:
        with self.page(AID):
            reached = []
            while not self.run_script("return document.activeElement.closest('.diagram')"):
                self.browser.driver.switch_to.active_element.send_keys(Keys.TAB)
                reached.append(self.run_script("return document.activeElement.classList[0]"))
                self.assertLess(len(reached), 60)
            self.assertLessEqual({"finding", "participant"}, set(reached))
            for key in Keys.RIGHT, Keys.RIGHT, Keys.ENTER:
                self.browser.driver.switch_to.active_element.send_keys(key)
            self.assert_shows("#details h3", "Message from Nation to Aid provider")
            self.browser.driver.switch_to.active_element.send_keys(Keys.ESCAPE)
            self.assertEqual(self.browser.all("#details h3, .chosen"), [])

    def test_a_finding_shows_its_run_on_a_diagram_that_graphviz_lays_out(self) -> None:
        with self.page(written("shares.bpmn", SHARES)):
            self.assert_shows(".finding", "Violation", "Cloud can open 'salary'")
            self.browser.one(".finding").click()
            self.assert_shows("#details .run", "split first")
            self.assert_shows(".diagram [data-id=split]", "«AddSSSharing»", "2")
            self.assertTrue(self.browser.all(".diagram .chosen"))

    def test_noise_charts_and_sliders(self) -> None:
        ships = EXAMPLES / "ships"
        with self.page(ships / "schema.sql", ships / "count.sql", "--data", ships / "data",
                       "--goal", ships / "goal.sql", "--constraints", ships / "constraints.att"):
            self.assert_shows("#findings", "ε = 1", "attacker's chance of guessing")
            self.assertTrue(self.browser.all("#section-global_sensitivity table"))
            self.assertGreaterEqual(len(self.browser.all("#section-sensitivity .chart")), 2)
            slider = self.browser.one("#section-advantage_sweep input[type=range]")
            readings = set()
            for key in Keys.HOME, Keys.RIGHT, Keys.END:
                slider.send_keys(key)
                readings.add(self.browser.text("#section-advantage_sweep output"))
            self.assertEqual(len(readings), 3)

    def test_text_stays_text(self) -> None:
        name = "</script><b id=bold>R&D <!-- @SCRIPT@"
        model = f"""pool '{name}'
task t '{name}' 'in={name}' out=constructor: SELECT "{name}" INTO constructor FROM __proto__
data '{name}': CREATE TABLE __proto__ ("{name}" int)"""
        with self.page(written("odd.bpmn", model)):
            self.assertEqual(self.run_script(CLICK_THROUGH), [])
            self.assertEqual(self.browser.all("#bold"), [])
            self.assert_shows(".participant", name)
            self.assert_shows("#section-leaks", name)

    def test_a_finding_about_sql_marks_its_tables(self) -> None:
        gate = EXAMPLES / "gate"
        with self.page(gate / "schema.sql", gate / "pipeline.sql",
                       "--policy", gate / "policy.toml"):
            self.browser.one(".finding").click()
            self.assertEqual({shape.text for shape in self.browser.all(".diagram .chosen")},
                             {"patient", "chronic", "newsletter"})

    def test_errors_are_findings(self) -> None:
        with self.page(written("wrong.sql", "SELECT fee FROM nowhere"), status=1):
            self.assert_shows("#findings", "not complete", "nowhere")
            self.browser.one(".finding").click()
            self.assert_shows("#details", "wrong.sql, line 1")

    def test_500_tables_on_screen_and_in_print(self) -> None:
        script = "".join(f"CREATE TABLE in{i} (id int, fee int);\n"
                         f"SELECT id INTO out{i} FROM in{i} WHERE fee > {i};\n" for i in range(250))
        with self.page(written("many.sql", script)):
            self.assertEqual(len(self.browser.all(".diagram .ref")), 500)
            self.assertLess(len(self.browser.all(".entry")), 100)
            self.browser.one("#find").send_keys("out249")
            self.assert_shows("#details", "out249.id", "fee > 249")
            self.run_script("dispatchEvent(new Event('beforeprint'))")
            self.assertEqual(len(self.browser.all("#section-leaks .entry")), 250)
            self.assertEqual(len(self.browser.all(".finding")), 250)


if __name__ == "__main__":
    unittest.main()
