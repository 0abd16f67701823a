package fetch

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tailrisk/tailrisk/data"
)

const (
	timeout     = 30 * time.Second // of one request, its body included
	maxBody     = 32 << 20         // a century of daily bars is under 8 MiB
	attempts    = 4
	firstPause  = time.Second // doubled after each attempt
	longestWait = 2 * time.Minute
	maxOutages  = 3 // symbols in a row that may use all their attempts
)

// client downloads from one source, one request at a time.
type client struct {
	service
	options Options
	base    *url.URL
	token   string
	http    *http.Client
	now     func() time.Time
	sleep   func(context.Context, time.Duration) error

	outages int
	halted  error // why no more requests are made
}

func newClient(o Options) (*client, error) {
	o.Source = cmp.Or(o.Source, Yahoo)
	s, ok := services[o.Source]
	if !ok {
		return nil, fmt.Errorf("--source is %q; it must be yahoo or tiingo", o.Source)
	}
	base, err := url.Parse(cmp.Or(o.BaseURL, s.baseURL))
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.RawQuery != "" {
		return nil, fmt.Errorf("--base-url is not an address; write it like %s", s.baseURL)
	}
	c := &client{service: s, options: o, base: base, now: time.Now, sleep: sleep}
	c.http = &http.Client{Timeout: timeout, CheckRedirect: c.checkRedirect}
	if o.Source != Tiingo {
		return c, nil
	}
	if c.token = strings.TrimSpace(os.Getenv(TokenVariable)); c.token == "" {
		return nil, fmt.Errorf("--source tiingo needs a token; put yours in the environment variable %s", TokenVariable)
	}
	if base.Scheme != "https" && !isLoopback(base.Hostname()) {
		return nil, errors.New("--base-url would send the token unencrypted; use an https address")
	}
	return c, nil
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}

// checkRedirect keeps requests, and so the token, at the address that the user chose.
func (c *client) checkRedirect(next *http.Request, earlier []*http.Request) error {
	if next.URL.Scheme != c.base.Scheme || next.URL.Host != c.base.Host || len(earlier) > 5 {
		return http.ErrUseLastResponse
	}
	return nil
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// download returns at least one finished bar, none of them before a date.
func (c *client) download(ctx context.Context, symbol string, since data.Date) (series, error) {
	path, query := c.request(symbol, since, c.now())
	address := c.base.JoinPath(path)
	address.RawQuery = query.Encode()
	body, err := c.get(ctx, address.String())
	if err != nil {
		return nil, err
	}
	bars, err := c.decode(body, c.now())
	if err != nil {
		return nil, err
	}
	if bars = slices.DeleteFunc(bars, func(b bar) bool { return b.date < since }).tidy(); len(bars) == 0 {
		return nil, fmt.Errorf("the source has no prices since %v; check the symbol", since)
	}
	return bars, nil
}

// passing is a failure that another attempt may not meet.
type passing struct {
	error
	wait time.Duration // what the server asked for
}

// get tries again after a passing failure. It gives up on the source for good
// if that asks for a long wait, or fails several symbols in a row.
func (c *client) get(ctx context.Context, address string) ([]byte, error) {
	if c.halted != nil {
		return nil, fmt.Errorf("not tried, since before it %w", c.halted)
	}
	for attempt := 1; ; attempt++ {
		body, err := c.getOnce(ctx, address)
		failure, again := errors.AsType[passing](err)
		switch {
		case !again:
			c.outages = 0
			return body, err
		case failure.wait > longestWait:
			c.halted = fmt.Errorf("%w; it asks for a wait of %v, so try later", err, failure.wait.Round(time.Second))
			return nil, c.halted
		case attempt == attempts:
			err = fmt.Errorf("%w (%d attempts); try later", err, attempts)
			if c.outages++; c.outages == maxOutages {
				c.halted = err
			}
			return nil, cmp.Or(c.sleep(ctx, failure.wait), err) // the wait binds the next symbol too
		}
		if err := c.sleep(ctx, max(failure.wait, firstPause<<(attempt-1))); err != nil {
			return nil, err
		}
	}
}

func (c *client) getOnce(ctx context.Context, address string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("User-Agent", "Mozilla/5.0 (compatible; tailrisk)")
	request.Header.Set("Accept", "application/json")
	if c.token != "" {
		request.Header.Set("Authorization", "Token "+c.token)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, passing{error: fmt.Errorf("%s cannot be reached: %w", c.base.Host, errors.Unwrap(err))}
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(io.LimitReader(response.Body, maxBody+1))
	switch {
	case err != nil:
		return nil, passing{error: fmt.Errorf("the answer was cut off: %w", err)}
	case len(body) > maxBody:
		return nil, fmt.Errorf("the answer is larger than the limit of %d MiB; pass a later --since", maxBody>>20)
	}
	if c.token != "" { // errors quote the body, and a server may echo the token in it
		body = bytes.ReplaceAll(body, []byte(c.token), []byte("[token]"))
	}
	return body, c.judge(response, body)
}

// judge returns nil for a whole JSON document that came with status 200.
func (c *client) judge(response *http.Response, body []byte) error {
	status := response.StatusCode
	if status == http.StatusOK && json.Valid(body) {
		return nil
	}
	err := fmt.Errorf("%s answered %d %s: %s", c.options.Source, status, http.StatusText(status), gist(body))
	switch {
	case status == http.StatusOK, status == http.StatusTooManyRequests, status == http.StatusRequestTimeout, status >= http.StatusInternalServerError:
		return passing{err, c.retryAfter(response.Header.Get("Retry-After"))}
	case status == http.StatusNotFound:
		return fmt.Errorf("%w; check the symbol", err)
	case status < http.StatusBadRequest:
		return fmt.Errorf("%w; redirects to other hosts are not followed, so give the final address as --base-url", err)
	case c.token != "" && (status == http.StatusUnauthorized || status == http.StatusForbidden):
		return fmt.Errorf("%w; check %s", err, TokenVariable)
	}
	return err
}

// retryAfter reads a number of seconds or a date.
func (c *client) retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	if when, err := http.ParseTime(header); err == nil {
		return max(0, when.Sub(c.now()))
	}
	return 0
}

// gist says in a few words what a body holds that is not prices.
func gist(body []byte) string {
	var known struct {
		Detail string
		Chart  struct{ Error struct{ Description string } }
	}
	text := string(bytes.TrimSpace(body))
	switch {
	case text == "":
		return "nothing"
	case json.Unmarshal(body, &known) == nil:
		text = cmp.Or(known.Detail, known.Chart.Error.Description, text)
	case text[0] == '<':
		return "a web page, not prices"
	case (text[0] == '{' || text[0] == '[') && !json.Valid(body):
		return "JSON that is cut off"
	}
	return fmt.Sprintf("%.160q", text)
}
