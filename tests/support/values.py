"""A grammar of all the built-in types, and sentences of it with their values."""

TYPES = """import <edge_asr.en.*>;
public <r> = duration <duration> {v} | time <time> {v} | decimal <decimal> {v}
           | ordinal <ordinal> {v} | digits <digits> {v};"""

BUILT_IN = [
    ("duration two and a half minutes", 150),
    ("duration half an hour", 1800),
    ("duration three point five minutes", 210),
    ("duration zero point two five hours", 900),
    ("duration one point seventy five days", 151200),
    ("duration two and a quarter minutes", 135),
    ("duration two and three quarters hours", 9900),
    ("duration a quarter of a minute", 15),
    ("duration an hour and ten minutes", 4200),
    ("duration one hour thirty", 5400),
    ("duration an hour and a half", 5400),
    ("duration one hundred twenty minutes and five seconds", 7205),
    ("duration three quarters of an hour", 2700),
    ("duration a day two hours one minute", 93660),
    ("time six thirty a m", "06:30"),
    ("time quarter past seven p m", "19:15"),
    ("time noon", "12:00"),
    ("time twelve oh five a m", "00:05"),
    ("time ten to midnight", "23:50"),
    ("time a quarter to one", "12:45"),
    ("time twenty five to one in the morning", "00:35"),
    ("time eleven o'clock at night", "23:00"),
    ("time oh six hundred", "06:00"),
    ("decimal ninety eight point nine", 98.9),
    ("decimal twenty and a half", 20.5),
    ("decimal twenty", 20.0),
    ("decimal minus point oh five", -0.05),
    ("decimal two thousand one hundred point one two five", 2100.125),
    ("ordinal twenty third", 23),
    ("ordinal one hundred and first", 101),
    ("digits four oh double seven", "4077"),
    ("digits zero triple oh one", "00001"),
]
