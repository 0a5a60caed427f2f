"""The operator's page, beside a lab's own stimulus."""

from browsing import button, expect, selections, visit
from playing import Player, bare
from running import Running
from toy_eeg import toy_recording


def test_the_operator_sees_the_markers_recalibrates_and_loads(page, tmp_path):
    recording = toy_recording(["left", "right"], each=9)
    markers = bare(recording)
    settings = {"EVENTS": "left,right", "FREQUENCY": 15, "WINDOW": "0,1", "TRAIN": 10}
    with Player(recording) as player:
        settings |= {"STREAM": player.stream, "MARKERS": player.markers}
        with Running.graph("external", tmp_path, **settings) as host:
            visit(page, host, "operator")
            player.connect(host)
            player.play(host, [(0.1, "<b>welcome</b>")], until=0.9)
            expect(page.get_by_text("These came: '<b>welcome</b>'")).to_be_visible()
            expect(button(page, "Stop")).to_have_count(0)

            player.play(host, markers[:12], until=markers[12][0] - 0.1)
            assert selections(page, 2) == [(label, label) for _, label in markers[10:12]]
            expect(page.get_by_text("These came")).to_have_count(0)
            expect(page.get_by_text("File: external-")).to_be_visible()
            [saved] = tmp_path.rglob("*[0-9]-epo.fif")

            button(page, "Recalibrate").click()
            button(page, "Press again").click()
            expect(page.get_by_text("0 of 10 trials")).to_be_visible()
            player.play(host, markers[12:14], until=markers[14][0] - 0.1)
            expect(page.get_by_text("2 of 10 trials")).to_be_visible()

            page.get_by_label("Saved calibrations").select_option(saved.name)
            button(page, "Load").click()
            expect(page.get_by_text(f"File: {saved.name}")).to_be_visible()
            player.play(host, markers[14:])
            assert selections(page, 6)[2:] == [(label, label) for _, label in markers[14:]]
