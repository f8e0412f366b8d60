"""What may happen to a printed run on its way to tabopt, and which commands take it."""

import json
import random
import re

from support import HERE, InFolder, tabopt


class Reading(InFolder):
    lines: list[str]

    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        for test in ("tableau", "order"):
            cls.print_probe("c", "probe.h", "--test", test, *(("--max-order", 4) if test == "order" else ()))
            cls.call("cc", "-I.", HERE / "steppers.c", "-o", test)
        cls.lines = [line[line.index("tabopt"):] for line in cls.call("./tableau", "2n").splitlines(True)
                     if "tabopt" in line]

    def assert_refused(self, text: str, message: str, *options: object) -> None:
        done = tabopt("verify", "-", *options, given=text)
        self.assertEqual(done.returncode, 2, done.stdout)
        self.assertRegex(done.stderr, message)

    def test_a_run_survives_logs_and_encodings(self) -> None:
        plain = "".join(self.lines)
        expected = tabopt("export", "-", "--to", "json", given=plain).stdout
        self.assertEqual(json.loads(expected)["explicit"]["b"][2], "0.5333333333333333")
        forms = [plain.replace("\n", "\r\n").encode(), plain.encode("utf-16"), plain.rstrip().encode(),
                 "".join(f"[0] 1 2 3\n[0] {line}" for line in self.lines).encode(), plain.replace(" ", " \t").encode(),
                 ("Gr\xf6\xdfe\n" + plain).encode("latin-1"), (plain + "a long log\n" * 200000).encode()]
        for form in forms:
            self.assertEqual(tabopt("export", "-", "--to", "json", given=form).stdout, expected, form[:40])

    def test_damage_is_refused_with_its_line(self) -> None:
        lines = self.lines
        self.assert_refused("".join(lines[:-1]), f"line {len(lines) - 1}: the run is cut short")
        self.assert_refused("".join(lines[:30]) + lines[30][:-12], "line 31: the run is cut short")
        self.assert_refused("".join(lines[1:]), "line 1: .*first line of its run is lost")
        self.assert_refused("".join(lines[:20] + lines[21:]), "line 21: .*number 21 is missing")
        self.assert_refused("".join(lines[:20] + lines[19:]), "line 21: .*comes again")
        self.assert_refused("".join(line * 2 for line in lines), "line 2: a second run .*several processes")
        self.assert_refused("".join(lines * 2), f"line {len(lines) + 1}: a second run")
        self.assert_refused("".join(lines).replace("probe/1", "probe/2"), "line 1: this release reads")

    def test_no_edited_digit_passes(self) -> None:
        chance = random.Random(1)
        for _ in range(30):
            lines, row = list(self.lines), chance.randrange(len(self.lines))
            at = chance.choice([digit.start() for digit in re.finditer(r"\d", lines[row])])
            lines[row] = f"{lines[row][:at]}{(int(lines[row][at]) + chance.randint(1, 9)) % 10}{lines[row][at + 1:]}"
            self.assert_refused("".join(lines), f"line {row + 1}: ")

    def test_several_runs_give_one_table(self) -> None:
        printed = self.call("./tableau", "butcher", "butcher-limiter", "iteration", "pair") + self.call("./order", "2n")
        done = tabopt("verify", "-", given=printed)
        self.assertEqual(done.returncode, 2)
        self.assertIn("3 of 5 schemes pass, and 2 could not be read", done.stdout)
        self.assertEqual(done.stdout.count("UNUSABLE"), 2)
        self.assertRegex(done.stdout, r"2n +ok +- +3 ")
        self.assertRegex(done.stderr, "butcher-limiter: .*limiter")
        self.assertRegex(done.stderr, "iteration: .*its own iteration")
        runs = self.folder / "runs.txt"
        runs.write_text(printed)
        self.assertEqual(tabopt("diff", f"{runs}:pair", "ars222").returncode, 0)
        self.assertEqual(tabopt("verify", f"{runs}:2N", "--order", 3).returncode, 0)
        self.assertIn("did you mean 'butcher'", tabopt("export", f"{runs}:butchre").stderr)
        self.assertIn("only verify reads it", tabopt("export", f"{runs}:2n").stderr)

    def test_a_claimed_order_sets_the_exit_status(self) -> None:
        printed = self.call("./order", "iteration")
        self.assertEqual([tabopt("verify", "-", "--order", p, given=printed).returncode for p in (2, 3)], [0, 1])
        self.assertRegex(tabopt("verify", "-", given=printed).stdout, r"order is 2\.(.|\n)*misses by")
        self.assert_refused(printed, "need a tableau", "--stability", "a")

    def test_options(self) -> None:
        for options in (("--max-order", 5), ("--test", "order", "--max-order", 12)):
            done = tabopt("probe", "c", *options)
            self.assertEqual((done.returncode, "--max-order" in done.stderr), (2, True))
        self.assertIn("PROBE_SIZE = 4900,", tabopt("probe", "c", "--test", "order", "--max-order", 9).stdout)
