//! HubNet, as a server that no client has joined. Nothing here touches the network.

use logoc_core::{List, Outcome, Value, fail, primitive};

logoc_core::category!(NetLogo, "hubnet");

/// Declares commands whose only audience would be the clients.
macro_rules! for_clients {
    ($($(#[$help:meta])* $routine:ident = $($name:literal)|+: $inputs:tt;)*) => {$(
        $(#[$help])*
        #[primitive($($name),+, inputs = $inputs, effects = PURE)]
        fn $routine(_inputs: &[Value]) {}
    )*};
}

for_clients! {
    /// Would send a value to a widget of every client.
    broadcast = "hubnet-broadcast": [STRING, ANY];
    /// Would empty the text area of every client.
    broadcast_clear_output = "hubnet-broadcast-clear-output": [];
    /// Would show a message to every client.
    broadcast_message = "hubnet-broadcast-message" | "__hubnet-broadcast-user-message": [ANY];
    /// Would let a client see a variable of some agents as it really is.
    clear_override = "hubnet-clear-override": [STRING, AGENT | AGENTSET, STRING];
    /// Would let a client see all agents as they really are.
    clear_overrides = "hubnet-clear-overrides": [STRING];
    /// Would take the next message from the clients.
    fetch_message = "hubnet-fetch-message": [];
    /// Would disconnect every client.
    kick_all_clients = "hubnet-kick-all-clients": [];
    /// Would disconnect a client.
    kick_client = "hubnet-kick-client": [STRING];
    /// Would give a client the usual view.
    reset_perspective = "hubnet-reset-perspective": [STRING];
    /// Would send a value to a widget of some clients.
    send = "hubnet-send": [LIST | STRING, STRING, ANY];
    /// Would empty the text area of some clients.
    send_clear_output = "hubnet-send-clear-output": [LIST | STRING];
    /// Would make a client's view follow an agent.
    send_follow = "hubnet-send-follow": [STRING, AGENT, NUMBER];
    /// Would show a message to some clients.
    send_message = "hubnet-send-message" | "__hubnet-send-user-message": [LIST | STRING, ANY];
    /// Would change how a client sees a variable of some agents.
    send_override = "hubnet-send-override": [STRING, AGENT | AGENTSET, STRING, REPORTER_BLOCK];
    /// Would highlight an agent in a client's view.
    send_watch = "hubnet-send-watch": [STRING, AGENT];
    /// Would erase a client's copy of the current plot.
    clear_plot = "__hubnet-clear-plot": [STRING];
    /// Would give each client a copy of a plot to itself.
    make_plot_narrowcast = "__hubnet-make-plot-narrowcast": [STRING];
    /// Would add a point to a client's copy of the current plot.
    plot = "__hubnet-plot": [STRING, NUMBER];
}

/// Would start a session for clients to join.
#[primitive("hubnet-reset", agents = "O---", effects = PURE)]
fn reset() {}

/// The names of the clients, of which there are none.
#[primitive("hubnet-clients-list")]
fn clients_list() -> List {
    List::empty()
}

/// Whether a client has sent a message, which none ever has.
#[primitive("hubnet-message-waiting?")]
fn is_message_waiting() -> bool {
    false
}

/// Whether the fetched message says that a client has joined, which none ever has.
#[primitive("hubnet-enter-message?")]
fn is_enter_message() -> bool {
    false
}

/// Whether the fetched message says that a client has left, which none ever has.
#[primitive("hubnet-exit-message?")]
fn is_exit_message() -> bool {
    false
}

fn no_message<T>() -> Outcome<T> {
    fail!("There is no HubNet message, because no client has joined.")
}

/// The content of the fetched message. There is no message, so this is an error.
#[primitive("hubnet-message", effects = READS_STATE)]
fn message() -> Outcome<Value> {
    no_message()
}

/// The sender of the fetched message. There is no message, so this is an error.
#[primitive("hubnet-message-source", effects = READS_STATE)]
fn message_source() -> Outcome<String> {
    no_message()
}

/// The widget of the fetched message. There is no message, so this is an error.
#[primitive("hubnet-message-tag", effects = READS_STATE)]
fn message_tag() -> Outcome<String> {
    no_message()
}
