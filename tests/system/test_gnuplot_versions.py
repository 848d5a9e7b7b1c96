"""The plots again, on each gnuplot in the folders that HSTAR_OTHER_GNUPLOTS lists as PATH does."""

import os
import unittest
from unittest import mock

import test_every_output as table
import test_plots

FOLDERS = [folder for folder in os.environ.get("HSTAR_OTHER_GNUPLOTS", "").split(os.pathsep) if folder]

# This row's figures are drawn for other rows too, and it takes several seconds to measure.
SIMULATED = "profile_simulated"


@unittest.skipUnless(FOLDERS, "HSTAR_OTHER_GNUPLOTS is not set")
class OtherVersions(unittest.TestCase):
    def setUp(self):
        for folder in FOLDERS:
            self.assertTrue(os.access(f"{folder}/gnuplot", os.X_OK), folder)

    def test_the_figures_of_the_table(self):
        self.addCleanup(table.tearDownModule)
        for (name, axes), formats in table.image_formats().items():
            if name in (SIMULATED, "study"):
                continue
            for folder in FOLDERS:
                for form in formats:
                    cell = f"{name}_{table.AXES_NAMES[axes]}_plot_{form}"
                    with self.subTest(folder=folder, cell=cell):
                        table.check_plotted(name, axes, form, env={"PATH": folder})

    def test_the_page_of_a_study(self):
        self.addCleanup(table.tearDownModule)
        for folder in FOLDERS:
            with self.subTest(folder=folder):
                table.check_study("study", env={"PATH": folder})

    def test_particular_figures(self):
        for folder in FOLDERS:
            for name in ["test_a_figure_marks_the_crossover", "test_traffic_shows_every_counter", "test_awkward_text_stays_text",
                         "test_a_small_rise_on_a_large_offset_shows", "test_a_figure_with_a_legend_and_no_data_is_judged_empty"]:
                with self.subTest(folder=folder, test=name), mock.patch.dict(os.environ, PATH=folder):
                    outcome = test_plots.Plots(name).run()
                    self.assertEqual([text for _, text in outcome.errors + outcome.failures], [])
