from datetime import date, timedelta


def convert(run_on_host, function, values):
    body = f"""
        static const uint32_t values[] = {{{",".join(values)}}};
        for (size_t i = 0; i < {len(values)}; i++) printf("%u\\n", {function}(values[i]));"""
    return [int(line) for line in run_on_host("calendar.h", body)]


def test_every_date_of_the_century_counts_its_days(run_on_host):
    first = date(2000, 1, 1)
    days = [first + timedelta(n) for n in range((date(2100, 1, 1) - first).days)]
    registers = [str(int(f"{day:%y%m%d}", 16) | day.isoweekday() << 13) for day in days]
    assert convert(run_on_host, "bl_calendar_days", registers) == list(range(len(days)))


def test_every_second_of_the_day_counts_from_midnight(run_on_host):
    times = [f"0x{h:02}{m:02}{s:02}" for h in range(24) for m in range(60) for s in range(60)]
    assert convert(run_on_host, "bl_calendar_seconds", times) == list(range(86_400))
