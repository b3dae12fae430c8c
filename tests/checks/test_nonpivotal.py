from tests.helpers import note, run


def test_nonpivotal_names_the_scale_that_mends_it():
    assert "log scale" in note(run("aircondit", y="hours"), "nonpivotal").text
    assert "Fisher scale" in note(run("mtcars", "correlation", y="mpg", x="wt"), "nonpivotal").text
