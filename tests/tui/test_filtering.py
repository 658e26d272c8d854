from sniffer.tui.model.listing import Listing
from tests.conversations import cli_records
from tests.tui.driving import SMALL, TAG, using


async def test_the_bar_completes_names_and_values():
    async with using(size=SMALL) as user:
        await user.press("/", *"frame.dir")
        await user.sees("frame.direction", "Sender", "✗")
        await user.press("tab", *"==")
        await user.sees("unknown")
        await user.press("down", "down", "enter")
        await user.sees("✓ frame.direction==reader")
        await user.press("enter")
        await user.sees("5 of 10 frames")
        await user.is_at(2)
        await user.press("escape", "/")
        await user.click("frame.direction==reader")
        await user.sees("✓ frame.direction==reader")


async def test_a_wrong_filter_is_explained_and_not_applied():
    async with using(size=SMALL) as user:
        await user.enter("/", "tag.uid and feig.stauts == 1")
        await user.sees("Column 13", "nearest is feig.status", "10 frames")
        assert user.frames.bar.input.cursor_position == 12
        assert user.document.filter_text == ""


async def test_one_key_filters_on_the_tag_the_command_or_the_field():
    async with using() as user:
        await user.press("down", "down", "down", "u")
        await user.sees("tag.uid == E004010809B9CB12", "2 of 10")
        await user.is_at(4)
        await user.press("=")
        await user.sees('frame.command == "Inventory"', "4 of 10")
        await user.click("Status: OK")
        await user.press("=")
        await user.sees('feig.status == "OK"', "3 of 10")
        await user.enter("g", "1")
        await user.is_at(1)
        await user.sees("The filter was cleared")


async def test_an_empty_result_says_so_and_clearing_keeps_the_place():
    async with using(size=SMALL) as user:
        await user.press("end")
        await user.enter("/", "pepper")
        await user.sees("No frame passes the filter")
        await user.press("escape")
        await user.is_at(10)


async def test_a_slow_filter_shows_its_first_hits_and_can_be_cancelled(monkeypatch):
    async with using(TAG * 1100) as user:
        advance = Listing.advance
        monkeypatch.setattr(
            Listing, "advance", lambda self, count: advance(self, count * (self.scanned < 100))
        )
        await user.enter("/", "frame.number == 2")
        await user.sees("1 of 2,200 frames", "Filter (Esc stops)", "E004010809B9CB12")
        await user.press("escape")
        await user.misses("of 2,200")


async def test_saving_all_or_the_filtered_frames(tmp_path):
    target = tmp_path / "out.pcapng"
    async with using(size=SMALL) as user:
        await user.enter("s", str(tmp_path / "nowhere" / "out.pcapng"))
        await user.sees("Cannot write")
        await user.press("escape")
        await user.enter("s", str(target))
        await user.sees("Saved 10 frames")
        await user.enter("/", "finding")
        await user.enter("s", str(target))
        await user.sees("Overwrite it")
        await user.press("down", "enter")
        await user.sees("Saved 2 frames")
    assert [record["raw"][:8] for record in cli_records(target)] == ["09FFB023", "0600B083"]


async def test_neither_tab_nor_a_click_loses_or_applies_what_was_typed():
    async with using(size=SMALL) as user:
        await user.press("/", *"feig.status", "tab", *">1", "tab")
        await user.sees("✓ feig.status>1")
        await user.click("Read Multiple")
        await user.sees("✓ feig.status>1", "not applied")
        await user.press("/", "enter")
        await user.sees("1 of 10 frames")
        await user.misses("not applied")


async def test_a_filter_on_a_cause_is_explained_and_the_cause_itself_filters_on_its_frames():
    async with using(f"> ={b'07FFB001001C56'.hex()}\n" * 3, SMALL) as user:
        await user.enter("/", "finding == hex-as-text")
        await user.sees("! finding == hex-as-text", "No frame has hex-as-text", "0 of 3 frames")
        await user.press("2")
        await user.click("X hex-as-text")
        await user.press("=")
        await user.sees("✓ frame.number in {1, 2, 3}", "3 of 3 frames")
        await user.misses("No frame has")
