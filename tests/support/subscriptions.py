"""What the tests of submgr's procedures ask of a subscription."""

NOT_SUPPORTED = {"ricRequest": "action-not-supported"}


def delivers(node, request, *subscriptions):
    node.indicate(request, "D0")
    return all(subscription.indication().message == "D0" for subscription in subscriptions)


def nothing_else_was_asked(node, xapp):
    """submgr's messages to a node keep their order, so any other would come before this request."""
    _, request = xapp.subscribed(node, trigger="FEED")
    return request["RICsubscriptionDetails"]["ricEventTriggerDefinition"] == "FEED"
