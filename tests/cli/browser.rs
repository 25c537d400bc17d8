//! Headless Chromium, driven through its DevTools protocol on a pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::*;

const FLAGS: &str = "--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run --disable-sync \
                     --disable-background-networking --disable-component-update --user-data-dir=profile";
const TIMEOUT: Duration = Duration::from_secs(120);

pub struct Browser {
    child: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    events: Vec<Value>,
    scratch: Scratch,
}

impl Browser {
    /// Shows the page, unless there is no Chromium.
    pub fn open(page: &str) -> Option<Self> {
        has_tool("chromium --version").then_some(())?;
        let scratch = Scratch::with(&[("page.html", page.as_bytes())]);
        let mut command = scratch.command("sh");
        // Chromium reads descriptor 3 and writes descriptor 4.
        command
            .args(["-c", r#"exec chromium "$@" 3<&0 4>&1 >/dev/null 2>&1"#, "sh"])
            .args(FLAGS.split_whitespace());
        command.args(is_root().then_some("--no-sandbox"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (output, (sender, messages)) = (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        thread::spawn(move || {
            let mut texts = output.split(0).map_while(Result::ok);
            texts.try_for_each(|text| sender.send(serde_json::from_slice(&text).unwrap()).ok())
        });

        let url = format!("file://{}", scratch.path("page.html").display());
        let mut browser = Self { child, messages, session: None, events: Vec::new(), scratch };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Runtime", "Log", "Network", "Page"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser.call("Emulation.setFocusEmulationEnabled", json!({ "enabled": true }));
        browser.call("Page.navigate", json!({ "url": url }));
        while browser.eval("location.protocol + document.readyState") != "file:complete" {
            thread::sleep(Duration::from_millis(20));
        }
        Some(browser)
    }

    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        let mut request = json!({ "id": 1, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        write!(self.child.stdin.as_mut().unwrap(), "{request}\0").unwrap();
        loop {
            let mut message = self.messages.recv_timeout(TIMEOUT).expect("Chromium answers");
            if message["id"] == 1 {
                assert!(message["error"].is_null(), "{request}: {message}");
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    #[track_caller]
    pub fn eval(&mut self, script: &str) -> Value {
        let mut reply = self.call("Runtime.evaluate", json!({ "expression": script, "returnByValue": true }));
        assert!(reply["exceptionDetails"].is_null(), "{script}: {reply}");
        reply["result"]["value"].take()
    }

    /// The visible text of each element that matches.
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let script = format!("[...document.querySelectorAll({})].map((it) => it.innerText)", json!(selector));
        serde_json::from_value(self.eval(&script)).unwrap()
    }

    /// Presses each of these keys, which are separated by spaces.
    pub fn press(&mut self, keys: &str) {
        for key in keys.split(' ') {
            let (code, text) = match key {
                "Tab" => (9, ""),
                "Enter" => (13, "\r"),
                "ArrowDown" => (40, ""),
                _ => (0, if key.len() == 1 { key } else { "" }),
            };
            for kind in ["keyDown", "keyUp"] {
                let event = json!({ "type": kind, "key": key, "text": text, "windowsVirtualKeyCode": code });
                self.call("Input.dispatchKeyEvent", event);
            }
        }
    }

    /// Presses Tab until the focus is on an element that matches.
    #[track_caller]
    pub fn tab_to(&mut self, selector: &str) {
        let script = format!("document.activeElement.matches({})", json!(selector));
        let is_reached = (0..60).any(|_| {
            self.press("Tab");
            self.eval(&script) == true
        });
        assert!(is_reached, "Tab does not reach {selector}");
    }

    /// Asserts that the page raised no error, broke no policy, and asked for nothing but itself.
    #[track_caller]
    pub fn assert_quiet(&self) {
        let page = format!("file://{}", self.scratch.path("page.html").display());
        for event in &self.events {
            let url = event["params"]["request"]["url"].as_str();
            let alarms = ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"];
            assert!(alarms.iter().all(|alarm| event["method"] != *alarm), "{event}");
            assert!(url.is_none_or(|url| url == page || url.starts_with("data:")), "{event}");
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // It exits when its pipe is closed, and takes its other processes with it.
        drop(self.child.stdin.take());
        let _ended = self.child.wait();
    }
}
