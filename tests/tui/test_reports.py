from tests.conversations import cli_records
from tests.tui.driving import SMALL, using


async def test_each_entry_of_the_three_reports_leads_to_its_frame():
    async with using(size=SMALL) as user:
        await user.press("2")
        await user.sees("Likeliest cause: reader-error", "X reader-error, frame 8")
        await user.press("down", "enter")
        await user.is_at(8)
        await user.sees("Display filter")

        await user.click("3 Commands")
        await user.sees("Median", "35.0 ms")
        await user.click("Inventory")
        await user.press("right")
        await user.click("Slowest reply: frame 4", times=2)
        await user.is_at(4)

        await user.press("4")
        await user.sees("E004010809B9CB12  ISO 15693 (NXP)", "not known")
        await user.click("read in frame 6")
        await user.press("enter")
        await user.is_at(6)
        await user.press("4")
        await user.sees("Memory")
        await user.press("home", "=")
        await user.sees("tag.uid == E004010809B9CB12", "2 of 10 frames")


async def test_an_export_can_blank_the_keys(tmp_path):
    key = "C0FFEE123456"
    async with using(f"> FF B2 B1 00 04 00 {key}\n< 00 B2 00") as user:
        await user.press("s", "down")
        await user.enter("end", str(tmp_path / "safe.hex"))
        await user.sees("Saved 2 frames")
    [request, _] = cli_records(tmp_path / "safe.hex")
    assert request["checksum"] == "ok" and key not in request["raw"]
