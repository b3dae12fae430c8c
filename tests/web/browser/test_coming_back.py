"""A visit outlives its connection."""

from playwright.sync_api import expect

from tests.web.browser.driver import Visitor
from tests.web.browser.samples import QUESTION, orders
from tests.web.hosting.proxy import proxy_to


def token_of(page):
    (token,) = page.evaluate(
        "() => Object.keys(sessionStorage).filter(key => key.includes('visit')).map(key => sessionStorage[key])"
    )
    return token


def test_a_reload_brings_back_the_data_the_form_and_the_answer(visitor):
    page = visitor.page
    visitor.upload(orders(), "orders.csv")
    visitor.choose(QUESTION, "median")
    visitor.run()
    visitor.fill("Confidence", 80)
    visitor.tab("Influential rows")
    visitor.fill("Threshold", 90)
    page.locator(".flagged tbody tr").first.click()
    visitor.press("Leave these rows out")
    answer = visitor.answer

    visitor.reload()
    visitor.settle()
    assert visitor.answer == answer and "80% confidence" in answer
    expect(page.get_by_role("tab", name="Influential rows")).to_have_attribute("aria-selected", "true")
    expect(page.locator(".data-name")).to_contain_text("orders.csv")
    expect(visitor.field(QUESTION)).to_have_value("median")
    expect(visitor.field("Threshold")).to_have_value("90")
    expect(page.get_by_text("Out of date.")).to_have_count(0)
    visitor.chart("influence")
    visitor.press("Undo")
    assert visitor.answer != answer
    token = token_of(page)
    assert token not in page.content() and not any(token in url for url in visitor.requests)


def test_the_tab_reconnects_by_itself_and_keeps_a_question_that_was_not_run(visitor):
    page = visitor.page
    visitor.example("iris")
    answer = visitor.answer
    visitor.chart("main")
    visitor.choose("Values", "Sepal.Width")
    page.route("**/", lambda route: route.abort())
    page.evaluate("Shiny.shinyapp.$socket.close()")
    expect(page.get_by_role("dialog")).to_contain_text("will reconnect by itself")
    with page.expect_event("load"):
        page.unroute("**/")
    expect(page.get_by_text("Out of date.")).to_be_visible()
    visitor.settle()
    expect(visitor.field("Values")).to_have_value("Sepal.Width")
    assert visitor.answer == answer


def test_a_silent_connection_is_noticed_and_given_up_only_if_it_is_dead(browser, server):
    set_hidden = """hidden => {
        Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
    }"""
    with proxy_to(server.address) as proxy, browser.new_context() as context:
        context.clock.install()
        visitor = Visitor(context.new_page(), proxy.address)
        page, dialog = visitor.page, visitor.page.get_by_role("dialog")
        visitor.example("iris")
        answer = visitor.answer
        page.evaluate("window.neverReloaded = true")

        proxy.flowing.clear()  # as when the server or the network stalls
        page.evaluate(set_hidden, True)
        context.clock.run_for(30_000)
        page.evaluate(set_hidden, False)
        assert dialog.count() == 0
        context.clock.run_for(11_000)
        assert "will reconnect by itself" in dialog.text_content(timeout=1000)
        context.clock.run_for(30_000)
        proxy.flowing.set()
        expect(dialog).to_have_count(0)  # on the next heartbeat
        context.clock.run_for(6000)
        visitor.settle()
        assert page.evaluate("window.neverReloaded") and dialog.count() == 0

        proxy.kill_websockets()
        with page.expect_event("load"):
            context.clock.run_for(11_000)
            assert dialog.count() == 1
            context.clock.run_for(4000)
        expect(page.locator(".answer .statement")).to_have_text(answer.splitlines())
        assert visitor.errors == []


def test_forget_my_data(visitor):
    page = visitor.page
    expect(page.get_by_role("button", name="Forget my data")).to_be_hidden()
    visitor.example("iris")
    page.get_by_role("button", name="Forget my data").click()
    expect(page.get_by_text("Turner has forgotten your data")).to_be_visible()
    expect(page.get_by_role("heading", name="How sure can you be")).to_be_visible()
    visitor.reload()
    visitor.settle()
    assert "Petal" not in page.locator("aside").text_content() and page.locator(".status .banner:visible").count() == 0


def test_a_new_tab_starts_empty_and_a_duplicate_takes_the_visit_over(visitor, shared_context, server):
    visitor.example("iris")
    answer = visitor.answer
    other = Visitor(shared_context.new_page(), server.address)
    assert other.page.locator("#state.loaded").count() == 0
    other.page.evaluate("token => sessionStorage.setItem('turner-visit /', token)", token_of(visitor.page))
    other.reload()
    other.settle()
    assert other.answer == answer
    expect(visitor.page.get_by_role("dialog")).to_contain_text("goes on in another tab")
    other.page.close()
    visitor.page.get_by_role("button", name="Bring it back here").click()
    expect(visitor.page.get_by_role("dialog")).to_have_count(0)
    expect(visitor.page.locator(".answer .statement")).to_have_text(answer.splitlines())
