from comparison.workflow.memo import Memo


def test_a_value_is_made_once_and_the_one_unused_longest_goes_first():
    memo, made = Memo(2), []

    def ask(key):
        return memo.get(key, lambda: made.append(key) or key.upper())

    assert [ask(key) for key in "abacab"] == list("ABACAB")
    assert made == list("abcb")
